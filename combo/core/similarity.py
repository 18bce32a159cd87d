"""How alike the hypotheses of one segment are: the utilities of minimum Bayes risk selection."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.metrics.meteor import Meteor
from combo.core.metrics.ter import pairwise_ter
from combo.core.segment import Segment

Utility: TypeAlias = Literal["chrf", "chrf1", "bleu", "ter", "meteor"]
"""chrf1 weighs precision and recall equally, so it favours neither long nor short translations."""

MOST_RIVALS = 1000
MOST_PAIRS = 10_000_000


def similarity(segment: Segment, utility: Utility, rows: Indices, columns: Indices) -> Matrix:
    """From 0 to 1, for each row with each column as its reference."""
    match utility:
        case "chrf" | "chrf1":
            return segment.character_ngrams.chrf(rows, columns, 2.0 if utility == "chrf" else 1.0)
        case "bleu":
            return segment.word_ngrams.bleu(rows, columns)
        case "ter":
            return np.maximum(1 - pairwise_ter(segment.words, rows, columns), 0.0)
        case "meteor":
            metric = Meteor(segment.job.language)
            return metric.score(metric.pairwise(segment.words, rows, columns)) / 100


def expected_utility(segment: Segment, utility: Utility, weights: Matrix) -> Matrix:
    """Each hypothesis's mean similarity to the others and itself, under one weighting or a column of each.

    Exact for lists of up to MOST_RIVALS. Past that the heaviest stand in for all, so time grows in proportion
    to the list.
    """
    rivals = _heaviest(weights if weights.ndim == 1 else weights.sum(axis=1))
    kept = weights[rivals]
    kept = kept / np.maximum(kept.sum(axis=0), 1e-300)
    # Not a BLAS product, whose rounding can differ between two equal rows and so break their tie.
    return np.einsum("hr,r...->h...", similarity(segment, utility, np.arange(len(segment)), rivals), kept)


def system_similarity(segments: Sequence[Segment]) -> Matrix:
    """[system, system]: the mean chrF1 of their first hypotheses, over the segments that both translated."""
    count = len(segments[0].job.systems)
    total, seen = np.zeros((count, count)), np.zeros((count, count))
    for segment in segments:
        written = ~segment.blank[segment.firsts]
        total += similarity(segment, "chrf1", segment.firsts, segment.firsts)
        seen += np.outer(written, written)
    return total / np.maximum(seen, 1)


def _heaviest(weights: Vector) -> Indices:
    rivals = np.flatnonzero(weights > 0)
    most = min(MOST_RIVALS, MOST_PAIRS // max(len(weights), 1))
    if len(rivals) > most:
        rivals = np.sort(rivals[np.argsort(-weights[rivals], kind="stable")[:most]])
    return rivals
