"""The judges' scores of a segment's hypotheses, on one scale whatever each judge's own."""

import numpy as np

from combo.base.arrays import Mask, Matrix
from combo.base.errors import ComboError
from combo.core.credit import credit
from combo.core.segment import Segment

_UNIT = 1.25
"""Gives the relative scores a standard deviation of about 1."""


def judges_scores(segment: Segment, standings: bool = True) -> Matrix:
    """[hypothesis, judge]: how far above its rivals, in typical spreads. Higher is better, and 0 is no opinion.

    With `standings`, what the judge said of the hypothesis's system in the other segments counts too.
    """
    assessment = segment.assessment
    if assessment is None:
        raise ComboError("there is no judge to rank by. Name one with --judge.")
    raw = assessment.scores(segment.hypotheses)
    deviations, variances = centred(raw, segment.usable)
    typical = np.array([scale.variance for scale in assessment.scales])
    # Half-way between each segment's own spread and the job's: a wide gap counts for more, but not without end.
    scores = _UNIT * deviations / np.maximum((variances + typical) * typical, 1e-300) ** 0.25
    scores = np.where(typical > 0, scores, 0.0)
    spliced = segment.system_ids < 0
    if spliced.any():
        scores = _with_splices(segment, scores, ~np.isnan(raw), spliced)
    if not standings or not assessment.standings:
        return scores
    by_system = np.array([assessment.standings[system] for system in segment.job.systems])
    of_writers = by_system[segment.system_ids]
    if spliced.any():
        of_writers[spliced] = credit(segment)[spliced] @ by_system
    # A judge that failed on this segment has no say in it.
    return scores + of_writers * ~np.isnan(raw).all(axis=0)


def centred(scores: Matrix, counted: Mask | None = None) -> tuple[Matrix, Matrix]:
    """Each column less its mean, with 0 for NaN; and its variance. Only the `counted` rows make up those two."""
    known = ~np.isnan(scores)
    weights = known if counted is None else known & counted[:, None]
    counts = np.maximum(weights.sum(axis=0), 1)
    means = np.where(weights, scores, 0).sum(axis=0) / counts
    deviations = np.where(known & weights.any(axis=0), scores - means, 0.0)
    # Equal scores must come out as exactly 0, which their mean's rounding would spoil.
    deviations[np.abs(deviations) <= 1e-12 * np.abs(means)] = 0
    return deviations, (deviations**2 * weights).sum(axis=0) / counts


def _with_splices(segment: Segment, scores: Matrix, known: Mask, spliced: Mask) -> Matrix:
    """Where a judge saw some splices, the rest rank last. Where it saw none, each is as good as its writers."""
    inherited = credit(segment) @ scores[segment.firsts]
    lowest = scores[segment.usable].min(axis=0, initial=0)
    guesses = np.where(known[spliced].any(axis=0), lowest, inherited)
    return np.where(spliced[:, None] & ~known, guesses, scores)
