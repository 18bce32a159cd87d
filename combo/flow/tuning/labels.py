"""Scores to tune to, from a reviewer's choices or from judges."""

from collections.abc import Mapping, Sequence

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import warn
from combo.base.text.normalize import normalize
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.flow.tuning.human import HumanScore, scored
from combo.io.reviews import Review

_FAULTED = 0.5
"""The part of a candidate's likeness to an edit that is put down to both being like the text that was edited."""
_ACCEPTED = 0.5
"""A text that is left as it was may only be good enough, so that says less than a pick."""


def reviewed(segments: Sequence[Segment], reviews: Mapping[int, Review]) -> tuple[list[Segment], HumanScore]:
    """The reviewed segments that had a choice, and their objective."""
    chosen = [segments[place] for place in reviews]
    scores = [_preferences(segment, review) for segment, review in zip(chosen, reviews.values(), strict=True)]
    description = (
        "100 for the text that the reviewer picked, or that is nearest to their edit; "
        f"{100 * _ACCEPTED:.0f} for one that they accepted; 0 for the farthest"
    )
    if all(review.action == "accepted" for review in reviews.values()):
        warn(
            "the reviewers changed no text, so the model can only imitate the run that they reviewed, and may well "
            "do worse than it. Is this the file with their picks and edits?"
        )
    kept, objective = scored(chosen, scores, "review", description)
    if 0 < len(kept) < len(chosen):
        warn(
            f"{len(chosen) - len(kept):,} of the reviewed segments tell no candidates apart, and are left out."
        )
    return kept, objective


def _preferences(segment: Segment, review: Review) -> Vector:
    final = normalize(review.text).strip()
    scores = np.array([text.strip() == review.text.strip() for text in segment.texts], dtype=float)
    if not scores.any():
        scores = np.array([text.strip() == final for text in segment.normalized], dtype=float)
    if not scores.any():
        size = len(segment)
        both = Segment([*segment.hypotheses, Hypothesis(review.text), Hypothesis(review.original or "")])
        alike = pairwise_chrf1(both, np.arange(size), np.array([size, size + 1]))
        was_edited = review.original is not None and normalize(review.original).strip() != final
        scores = alike[:, 0] - (_FAULTED * alike[:, 1] if was_edited else 0)
    if np.ptp(scores) < 1e-9:
        return np.full(len(segment), np.nan)
    return 100 * (_ACCEPTED if review.action == "accepted" else 1) * (scores - scores.min()) / np.ptp(scores)


def by_judges(segments: Sequence[Segment], signs: Mapping[str, int]) -> tuple[list[Segment], HumanScore]:
    """The segments on which the judges compared two texts, and their objective. The assessments are taken off."""
    scores = []
    for segment in segments:
        assessment, segment.assessment = segment.assessment, None
        assert assessment
        own = assessment.scores(segment.hypotheses)
        if len(signs) > 1:
            own = (own - [each.top for each in assessment.scales]) / [
                each.variance**0.5 or 1 for each in assessment.scales
            ]
        scores.append(own.mean(axis=1))
    if len(signs) > 1:
        return scored(segments, scores, "judges", f"the mean of {', '.join(signs)}, each in its own spreads")
    ((name, sign),) = signs.items()
    return scored(segments, scores, name, f"the mean of the judge's scores{'' if sign > 0 else ', negated'}")
