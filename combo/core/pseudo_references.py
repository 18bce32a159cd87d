"""Texts that vote in place of a segment's hypotheses, and cannot be chosen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from combo.base.arrays import Mask, Matrix, Vector
from combo.base.batching import take
from combo.core.job import Job
from combo.core.plugins.protocols import Selector
from combo.core.segment import Segment

_COUNTING = {
    "combo_features.agreement.Agreement",
    "combo_features.agreement.Position",
    "combo_features.agreement.Posterior",
    "combo_features.consensus.Consensus",
    "combo_features.consensus.Expectation",
    "combo_features.embedding.EmbeddingMbr",
    "combo_features.mbr.Mbr",
    "combo_plugins.selectors.embedding.EmbeddingMbr",
    "combo_plugins.selectors.mbr.Mbr",
}
_SAMPLE_TEXTS = 8000


class Poll(Segment):
    """A segment's candidates, which have no vote, and then its pseudo-references, which belong to no system."""

    def __init__(self, candidates: Segment) -> None:
        voters = [replace(each, system="") for each in candidates.pseudo_references]
        super().__init__([*candidates.hypotheses, *voters], candidates.source, (), candidates.index)
        self.job = replace(candidates.job, votes=Job.equal(candidates.job.systems).votes)
        self.candidates = Segment(candidates.hypotheses)
        self.candidates.job, self.candidates.usable = candidates.job, candidates.usable
        self._references = Segment(candidates.pseudo_references)

    @cached_property
    def usable(self) -> Mask:
        return np.concatenate([self.candidates.usable, self._references.usable])

    @property
    def voters(self) -> Mask:
        return np.concatenate([np.zeros(len(self.candidates), dtype=bool), self._references.voters])

    def shares(self, scale: float = 1.0) -> Vector:
        return np.concatenate([self.candidates.shares(scale), self._references.shares(scale)])

    def votes(self, scale: float = 1.0) -> Vector:
        return np.concatenate([np.zeros(len(self.candidates)), self._references.votes(scale)])


def candidate_count(segment: Segment) -> int:
    return len(segment.candidates) if isinstance(segment, Poll) else len(segment)


def counts_votes(plugin: object) -> bool:
    """Whether it measures agreement, and so is given the poll in place of the segment."""
    return f"{type(plugin).__module__}.{type(plugin).__name__}" in _COUNTING


def feature_values(feature: Callable[[Segment], Matrix], segment: Segment) -> Matrix:
    if not (segment.pseudo_references and counts_votes(feature)):
        return feature(segment)
    return feature(segment.cached(Poll))[: len(segment)]


def selector_scores(selector: Selector, segment: Segment, features: Matrix, weights: Vector) -> ArrayLike:
    if not (segment.pseudo_references and counts_votes(selector)):
        return selector(segment, features, weights)
    poll = segment.cached(Poll)
    features = np.pad(features, [(0, len(poll) - len(segment)), (0, 0)])
    return np.asarray(selector(poll, features, weights))[: len(segment)]


def sample_for(plugin: object, sample: Sequence[Segment]) -> Sequence[Segment]:
    """What a plugin is prepared on."""
    if not (counts_votes(plugin) and any(each.pseudo_references for each in sample)):
        return sample
    return take((Poll(each) if each.pseudo_references else each for each in sample), len, _SAMPLE_TEXTS)
