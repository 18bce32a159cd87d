"""What a judge's scores mean, from a sample of them: their direction, their spread and their level."""

import math
from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Vector
from combo.core.fusion import centred
from combo.core.judgement import Scale

SURE = 2.5
"""The evidence of a direction, in standard errors, that is taken to settle it."""
_TAIL = 0.98
"""Past this quantile a score may be a slip of the judge's, or a code for failure."""
_WIDEST = 20
"""Times the upper quartile of the variances. However wild some scores are, they set no scale for the rest."""
_STRAY = 3
"""Bad translations score far below the usual range, but none scores so many ranges above it."""


def direction_evidence(scores: Sequence[Vector], agreements: Sequence[float]) -> float:
    """Positive where higher seems better. There is an entry for each segment, and NaN where none is known.

    Segments that the engines agree on are translated better. And few segments are far better than the usual, while
    some are far worse. Which hypothesis of a segment wins plays no part, so a judge may well side with a minority.
    """
    levels = np.array([np.nanmean(own) if not np.isnan(own).all() else np.nan for own in scores])
    judged = levels[~np.isnan(levels)]
    if len(judged) < 5 or not np.ptp(judged):
        return 0.0
    standard = (judged - judged.mean()) / judged.std()
    long_lower_tail = -float(np.mean(standard.clip(-3, 3) ** 3)) * math.sqrt(len(judged) / 6)
    paired = ~np.isnan(levels) & ~np.isnan(agreements)
    level_ranks, agreement_ranks = _ranks(levels[paired]), _ranks(np.array(agreements)[paired])
    if paired.sum() < 5 or not np.ptp(agreement_ranks) or not np.ptp(level_ranks):
        return long_lower_tail / 2
    with_agreement = float(np.corrcoef(level_ranks, agreement_ranks)[0, 1]) * math.sqrt(paired.sum() - 1)
    # The tail may double the evidence or cancel it, but alone it settles nothing.
    most = abs(with_agreement)
    return (with_agreement + min(max(long_lower_tail, -most), most)) / math.sqrt(2)


def scale_of(scores: Sequence[Vector], sign: int) -> Scale:
    """From the scores of each segment of a sample."""
    known = [sign * own[~np.isnan(own)] for own in scores if not np.isnan(own).all()]
    if not known:
        return Scale(sign, 0.0, 0.0, 0.0)
    variances = np.array([centred(own[:, None])[1][0] for own in known if len(own) > 1] or [0.0])
    scores_known = np.concatenate(known)
    usual = scores_known[scores_known <= ceiling_of(scores_known)]
    top = float(np.quantile(usual, _TAIL))
    return Scale(sign, _trimmed_mean(variances), top, _trimmed_mean((top - usual).clip(0)))


def ceiling_of(scores: Vector) -> float:
    """Above this, a score is likely to be on another scale, or a code. Higher must be better."""
    low, high = np.quantile(scores, [0.1, 0.9])
    return float(high + _STRAY * (high - low)) if high > low and len(scores) >= 50 else math.inf


def opposition(first: Sequence[Vector], second: Sequence[Vector]) -> float:
    """In standard errors: how far two judges rank the hypotheses of a segment in opposite ways."""
    pairs = (centred(np.column_stack(pair))[0] for pair in zip(first, second, strict=True))
    signs = np.sign([deviations[:, 0] @ deviations[:, 1] for deviations in pairs])
    return float(-signs.sum() / math.sqrt(np.count_nonzero(signs) or 1))


def _trimmed_mean(values: Vector) -> float:
    """Of values from 0 up, with the largest cut down."""
    if not values.any():
        return 0.0
    upper, tail = np.quantile(values[values > 0], [0.75, _TAIL])
    return float(values.clip(max=min(tail, _WIDEST * upper)).mean())


def _ranks(values: Vector) -> Vector:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[places]
