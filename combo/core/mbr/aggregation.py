"""Scoring against the mean of the references (Vamvas and Sennrich 2024), or of each cluster (Deguchi et al. 2024)."""

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.mbr.ngram_aggregation import NGRAM_METRICS
from combo.core.mbr.problem import Problem
from combo.core.metrics import Metric

_KMEANS_ROUNDS = 10


def can_aggregate(metric: Metric) -> bool:
    has_member = hasattr(metric.plugin, "aggregated") or hasattr(metric.plugin, "against_embeddings")
    return has_member or metric.spec.name in NGRAM_METRICS


def can_cluster(metric: Metric) -> bool:
    return can_aggregate(metric) and hasattr(metric.plugin, "embeddings")


def by_aggregation(problem: Problem) -> Vector:
    return _against_clusters(problem, np.zeros(len(problem.columns), dtype=np.int64))


def by_centroids(problem: Problem, count: int, random: np.random.Generator) -> Vector:
    """A centroid counts by its references' shares."""
    if len(problem.columns) <= count:
        return problem.exact()
    points = np.asarray(problem.metric.plugin.embeddings(problem.segment), dtype=float)[problem.columns]
    return _against_clusters(problem, kmeans(points, problem.shares, count, random))


def kmeans(points: Matrix, weights: Vector, count: int, random: np.random.Generator) -> Indices:
    """Each point's cluster, numbered from 0, with the start of k-means++ (Arthur and Vassilvitskii 2007)."""
    centres = [points[random.choice(len(points), p=weights / weights.sum())]]
    nearest = ((points - centres[0]) ** 2).sum(axis=1)
    while len(centres) < count and (odds := weights * nearest).any():
        centres.append(points[random.choice(len(points), p=odds / odds.sum())])
        nearest = np.minimum(nearest, ((points - centres[-1]) ** 2).sum(axis=1))
    means = np.array(centres)
    for _ in range(_KMEANS_ROUNDS):
        closest = ((means**2).sum(axis=1) - 2 * points @ means.T).argmin(axis=1)
        clusters = np.unique(closest, return_inverse=True)[1]
        means = _mixtures(clusters, weights) @ points
    return clusters


def _mixtures(clusters: Indices, weights: Vector) -> Matrix:
    """[cluster, member]: shares that add up to 1 in each cluster."""
    members = np.where(clusters == np.arange(clusters.max() + 1)[:, None], weights, 0.0)
    return members / members.sum(axis=1, keepdims=True)


def _against_clusters(problem: Problem, clusters: Indices) -> Vector:
    segment, rows, plugin = problem.segment, problem.rows, problem.metric.plugin
    mixtures = np.zeros((clusters.max() + 1, len(segment)))
    mixtures[:, problem.columns] = _mixtures(clusters, problem.shares)
    if hasattr(plugin, "aggregated"):
        utilities = plugin.aggregated(segment, rows, mixtures)
    elif hasattr(plugin, "against_embeddings"):
        utilities = plugin.against_embeddings(segment, rows, mixtures @ plugin.embeddings(segment))
    else:
        against = NGRAM_METRICS[problem.metric.spec.name]
        utilities = np.column_stack([against(segment, shares)[rows] for shares in mixtures])
    return np.asarray(utilities, dtype=float) @ np.bincount(clusters, problem.shares)
