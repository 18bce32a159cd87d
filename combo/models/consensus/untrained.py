"""N-gram posteriors with no references to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector, median
from combo.core.segment import Segment
from combo.core.similarity import system_similarity
from combo.models.consensus.evidence import spelled_ngrams

_AGREEMENT_POWER = 5
_ENOUGH_WORDS = 1000
"""On less text than this, systems can agree by chance, and are trusted more equally."""
_SUPPORT_POWER = 1.5
"""A wording that half the systems chose is right much less than half the time."""


@dataclass(frozen=True)
class Untrained:
    trust: Vector
    """For each system."""

    @classmethod
    def estimate(cls, sample: Sequence[Segment]) -> "Untrained":
        """Trust the systems that agree with the rest, and count a cluster of like systems for less than its size."""
        votes = np.array(sample[0].job.votes)
        alike = system_similarity(sample)
        distances = 1 - alike
        np.fill_diagonal(distances, 0.0)
        distinct = distances > 0.05
        if not distinct.any():
            return cls(np.ones(len(votes)))
        crowding = np.exp(-((distances / (0.9 * median(distances[distinct]))) ** 2)) @ votes
        weights = votes / np.maximum(crowding, 1e-9)
        agreement = np.where(distinct, alike, 0.0) @ weights / np.maximum(distinct @ weights, 1e-9)
        trust = np.maximum(agreement, 0.01) ** _AGREEMENT_POWER / np.maximum(crowding, 1e-9)
        return cls(trust ** min(sum(each.votes() @ each.lengths for each in sample) / _ENOUGH_WORDS, 1))

    def __call__(self, segment: Segment) -> Vector:
        """The posterior of each id of `spelled_ngrams`. All spellings of an n-gram support it."""
        votes = segment.votes() * self.trust[segment.system_ids]
        votes /= max(votes.sum(), 1e-300)
        table, folded = segment.cached(spelled_ngrams), segment.word_ngrams
        support = np.zeros(table.size + 1)
        # One spelling can be a word's first occurrence in one text and its second in another.
        in_any_spelling = np.append(folded.support(votes), 0.0)[folded.ids[: table.order]]
        support[table.ids] = in_any_spelling
        higher = in_any_spelling > support[table.ids]
        np.maximum.at(support, table.ids[higher], in_any_spelling[higher])
        return (0.5 * (support[:-1] + table.support(votes))) ** _SUPPORT_POWER
