"""Confidence-based pruning (Cheng and Vlachos 2023): more references, for fewer and fewer candidates."""

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.core.mbr.problem import Problem

_FIRST_DRAW = 8
_RESAMPLES = 500
_LEAST_GAP = 1e-6


def by_pruning(problem: Problem, confidence: float, random: np.random.Generator) -> Vector:
    """Each round draws twice the references, and drops the candidates that seldom match the leader in a bootstrap.

    Those that are left meet every reference. A dropped one scores as far below the best as it was below the leader.
    """
    shape = len(problem.rows), len(problem.columns)
    utilities, known = np.zeros(shape), np.zeros(shape[1], dtype=bool)
    alive, gaps, scores = np.arange(shape[0]), np.zeros(shape[0]), np.zeros(shape[0])

    def learn(references: Indices) -> None:
        if len(new := np.unique(references[~known[references]])):
            utilities[np.ix_(alive, new)] = problem.utilities(alive, new)
            known[new] = True

    drawn, size = np.zeros(0, dtype=np.int64), _FIRST_DRAW
    while size < shape[1] and len(alive) > 1:
        drawn = np.append(drawn, _draw(problem.shares, size - len(drawn), random))
        learn(drawn)
        sample = utilities[np.ix_(alive, drawn)]
        means = sample.mean(axis=1)
        resamples = random.multinomial(size, np.full(size, 1 / size), _RESAMPLES).T
        wins = ((sample - sample[means.argmax()]) @ resamples >= 0).mean(axis=1)
        gaps[alive] = means.max() - means
        alive = alive[wins >= 1 - confidence]
        size *= 2
    learn(np.arange(shape[1]))
    exact = utilities[alive] @ problem.shares
    scores[:] = exact.max() - np.maximum(gaps, _LEAST_GAP)
    scores[alive] = exact
    return scores


def _draw(shares: Vector, count: int, random: np.random.Generator) -> Indices:
    """Systematic sampling: each is drawn in proportion to its share, and twice only if that share is large."""
    order = random.permutation(len(shares))
    points = (random.random() + np.arange(count)) / count
    return order[np.minimum(np.searchsorted(shares[order].cumsum(), points), len(shares) - 1)]
