"""How alike the hypotheses of one segment are: the utilities of minimum Bayes risk selection."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.metrics import Metric
from combo.core.ranking import ranked
from combo.core.segment import Segment

MOST_RIVALS = 1000
MOST_PAIRS = 10_000_000


def pairwise_chrf1(segment: Segment, rows: Indices, columns: Indices) -> Matrix:
    """From 0 to 1. It weighs precision and recall equally, so it favours neither long nor short translations."""
    return segment.character_ngrams.chrf(rows, columns, 1.0)


def expected_utility(segment: Segment, metric: Metric, weights: Matrix) -> Matrix:
    """Each hypothesis's mean utility against the others and itself, under one weighting or a column of each.

    Exact for lists of up to MOST_RIVALS. Past that the heaviest stand in for all, so time grows in proportion
    to the list.
    """
    rivals = _heaviest(segment, weights if weights.ndim == 1 else weights.sum(axis=1))
    shares = weights[rivals] / np.maximum(weights[rivals].sum(axis=0), 1e-300)
    utilities = metric.for_job(segment.job).pairwise(segment, np.arange(len(segment)), rivals)
    # Not a BLAS product, whose rounding can differ between two equal rows and so break their tie.
    return np.einsum("hr,r...->h...", utilities, shares)


def system_similarity(segments: Sequence[Segment]) -> Matrix:
    """[system, system]: the mean chrF1 of their first hypotheses, over the segments that both translated."""
    count = len(segments[0].job.systems)
    total, seen = np.zeros((count, count)), np.zeros((count, count))
    for segment in segments:
        written = ~segment.blank[segment.firsts]
        total += pairwise_chrf1(segment, segment.firsts, segment.firsts)
        seen += np.outer(written, written)
    return total / np.maximum(seen, 1)


def _heaviest(segment: Segment, weights: Vector) -> Indices:
    rivals = np.flatnonzero(weights > 0)
    most = min(MOST_RIVALS, MOST_PAIRS // max(len(weights), 1))
    if len(rivals) > most:
        rivals = np.sort(ranked(segment, weights)[:most])
    return rivals
