"""How alike the hypotheses of one segment are: the utilities of minimum Bayes risk selection."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.metrics import Metric
from combo.core.pseudo_references import Poll, candidate_count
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
    metric, rows = metric.for_job(segment.job), np.arange(candidate_count(segment))
    rivals = heaviest(segment, weights if weights.ndim == 1 else weights.sum(axis=1))
    shares = weights[rivals] / np.maximum(weights[rivals].sum(axis=0), 1e-300)
    expected = np.zeros((len(segment), *weights.shape[1:]))
    if len(rivals):
        # Not a BLAS product, whose rounding can differ between two equal rows and so break their tie.
        expected[rows] = np.einsum("hr,r...->h...", _utilities(segment, metric, rows, rivals), shares)
    return expected


def _utilities(segment: Segment, metric: Metric, rows: Indices, columns: Indices) -> Matrix:
    """A metric that reads no reference is asked once. Others are spared equal texts, unless they are quick."""
    if not metric.needs_references:
        return np.broadcast_to(_own_scores(segment, metric, rows)[:, None], (len(rows), len(columns)))
    if hasattr(metric.plugin, "pairwise") and not metric.judges:
        return metric.pairwise(segment, rows, columns)
    written = rows[~segment.blank[rows]] if metric.judges else rows
    (own, own_places), (others, other_places) = distinct(segment, written), distinct(segment, columns)
    if not len(own):
        return np.zeros((len(rows), len(columns)))
    known = metric.pairwise(segment, own, others)
    utilities = np.full((len(rows), len(columns)), min(known.min(), 0.0))
    utilities[written] = known[np.ix_(own_places, other_places)]
    return utilities


def _own_scores(segment: Segment, metric: Metric, rows: Indices) -> Vector:
    written = rows[~segment.blank[rows]]
    if not len(written):
        return np.zeros(len(rows))
    asked = Segment([segment.hypotheses[row] for row in written], segment.source, (), segment.index)
    asked.job = segment.job
    known = metric.sign * metric.judged_scores([asked])[0]
    scores = np.full(len(rows), min(known.min(), 0.0))
    scores[written] = known
    return scores


def distinct(segment: Segment, rows: Indices) -> tuple[Indices, Indices]:
    """One of the rows for each text, in the order of the texts, and each row's place among those."""
    texts = np.array([segment.texts[row] for row in rows], dtype=object)
    _, firsts, places = np.unique(texts, return_index=True, return_inverse=True)
    return rows[firsts], places


def agreement(segment: Segment, best: int) -> float:
    """With no other system to ask, the rest of the winner's own list is asked. With nobody, it is 0."""
    votes = segment.votes()
    others = np.where(segment.system_ids != segment.system_ids[best], votes, 0.0)
    if not others.any():
        others = np.where(np.arange(len(segment)) != best, votes, 0.0)
    rivals = np.flatnonzero(others)
    if not len(rivals):
        return 0.0
    alike = pairwise_chrf1(segment, np.array([best]), rivals)[0]
    return min(float(alike @ others[rivals] / others.sum()), 1.0)


def system_similarity(segments: Sequence[Segment]) -> Matrix:
    """[system, system]: the mean chrF1 of their first hypotheses, over the segments that both translated."""
    count = len(segments[0].job.systems)
    total, seen = np.zeros((count, count)), np.zeros((count, count))
    for segment in segments:
        written = ~segment.blank[segment.firsts]
        total += pairwise_chrf1(segment, segment.firsts, segment.firsts)
        seen += np.outer(written, written)
    return total / np.maximum(seen, 1)


def heaviest(segment: Segment, weights: Vector) -> Indices:
    """The rows that serve as references. Pseudo-references were asked for, so only the pairs limit them."""
    rivals = np.flatnonzero(weights > 0)
    most = MOST_PAIRS // max(candidate_count(segment), 1)
    if not isinstance(segment, Poll):
        most = min(most, MOST_RIVALS)
    if len(rivals) > most:
        rivals = np.sort(ranked(segment, weights)[:most])
    return rivals
