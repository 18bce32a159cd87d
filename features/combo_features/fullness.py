"""How fully each system translates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, Vector

_WIDEST_GAP = 0.15
"""In log length. A wider one is a fault of that segment, and no habit."""
_MOST = 0.015
"""Past this, a longer text is no more likely to be complete than to be padded."""
_DOUBT = 30
"""As if so many more segments had shown no difference."""
_FEWEST = 10
"""Fewer segments show no habit."""


@dataclass(frozen=True)
class Fullness:
    """How many more words than its rivals a hypothesis's system writes, as a log ratio over the first segments.

    Among strong engines, one that is always the briefest tends to leave things out.
    """

    columns = ("fullness",)
    weights = {"fullness": 3.0}

    def __call__(self, segment: Segment) -> Matrix:
        return np.zeros((len(segment), 1))

    def prepare(self, sample: Sequence[Segment]) -> "Habits":
        return Habits(dict(zip(sample[0].job.systems, fullness(sample).tolist(), strict=True)))


@dataclass(frozen=True)
class Habits:
    by_system: Mapping[str, float]

    def __call__(self, segment: Segment) -> Matrix:
        return np.array([[self.by_system.get(each.system, 0.0)] for each in segment.hypotheses])


def fullness(segments: Sequence[Segment]) -> Vector:
    """For each system, from its first hypotheses where they passed the checks."""
    if len(segments) < _FEWEST:
        return np.zeros(len(segments[0].job.systems))
    lengths = np.log1p([each.lengths[each.firsts] for each in segments])
    usable = np.array([each.usable[each.firsts] for each in segments])
    means = (lengths * usable).sum(axis=1, keepdims=True) / np.maximum(usable.sum(axis=1, keepdims=True), 1)
    gaps = (lengths - means).clip(-_WIDEST_GAP, _WIDEST_GAP) * usable
    return (gaps.sum(axis=0) / (usable.sum(axis=0) + _DOUBT)).clip(-_MOST, _MOST)
