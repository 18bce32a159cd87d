"""How well estimates match labels. A measure that the data leave undefined is None."""

from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Mask, Vector


def pearson(estimates: Vector, labels: Vector) -> float | None:
    if np.ptp(estimates) == 0 or np.ptp(labels) == 0:
        return None
    return float(np.corrcoef(estimates, labels)[0, 1])


def spearman(estimates: Vector, labels: Vector) -> float | None:
    from scipy.stats import rankdata

    return pearson(rankdata(estimates), rankdata(labels))


def kendall(estimates: Vector, labels: Vector) -> float | None:
    """Tau-b, over all pairs."""
    from scipy.stats import kendalltau

    return None if pearson(estimates, labels) is None else float(kendalltau(estimates, labels).statistic)


def ranking_tau(estimates: Vector, labels: Vector, rankings: Indices) -> float | None:
    """As in WMT12: over the pairs within a ranking that its judge did not tie. An estimated tie is wrong."""
    right = pairs = 0
    for rows in np.split(np.arange(len(labels)), np.flatnonzero(np.diff(rankings)) + 1):
        better = labels[rows, None] > labels[rows]
        right += int((better & (estimates[rows, None] > estimates[rows])).sum())
        pairs += int(better.sum())
    return 2 * right / pairs - 1 if pairs else None


def delta_average(estimates: Vector, labels: Vector) -> float | None:
    """How much the mean label of the top quantiles exceeds that of all (Callison-Burch et al. 2012).

    It is averaged over every number of quantiles from 2 to half the segments.
    """
    size = len(labels)
    if size < 4:
        return None
    heads = _ranked(estimates, labels).cumsum() / np.arange(1, size + 1)
    quantiles, total = np.arange(2, size // 2 + 1), 0.0
    for width in np.unique(size // quantiles).tolist():
        counts = quantiles[size // quantiles == width]
        total += (heads[width - 1 :: width].cumsum()[counts - 2] / (counts - 1)).sum()
    return float(total / len(quantiles) - labels.mean())


def _ranked(estimates: Vector, labels: Vector) -> Vector:
    """The labels from the highest estimate down. Those with equal estimates are averaged."""
    _, places, counts = np.unique(-estimates, return_inverse=True, return_counts=True)
    return np.repeat(np.bincount(places, labels) / counts, counts)


class Skipping(NamedTuple):
    quality: float
    """The label that a segment must reach."""
    precision: float
    """The share of the skipped that must reach it."""
    segments: int
    threshold: float | None
    """The estimate from which a segment is skipped."""


def skippable(estimates: Vector, good: Mask, precision: float) -> tuple[int, float | None]:
    """The most segments, from the highest estimate down, of which `precision` are good; and the last estimate."""
    negated, places, counts = np.unique(-estimates, return_inverse=True, return_counts=True)
    taken = counts.cumsum()
    enough = np.flatnonzero(np.bincount(places, good).cumsum() >= precision * taken - 1e-9)
    return (int(taken[enough[-1]]), float(-negated[enough[-1]])) if len(enough) else (0, None)
