"""N-gram posteriors, with what turns them into an expected change in corpus BLEU."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector
from combo.core.plugins.protocols import State
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER, labels, spelled_ngrams
from combo.models.consensus.learned import Learned
from combo.models.consensus.untrained import Untrained

_SAVED = ("coefficients", "keys", "shifts")
WORD_COST = 0.45
"""Log BLEU loses 1 for each word in its precisions, and wins up to 1 back in its brevity penalty."""


@dataclass(frozen=True)
class NgramPosteriors:
    """To first order, a match adds to log corpus BLEU in inverse proportion to its rate (Tromble et al. 2008)."""

    of: Callable[[Segment], Vector]
    """The posterior of each id of `spelled_ngrams`."""
    rates: Vector
    """For each order, the matches per word that the output as a whole is likely to have."""

    @classmethod
    def estimate(cls, sample: Sequence[Segment]) -> "NgramPosteriors":
        """With no references."""
        posteriors = Untrained.estimate(sample)
        return cls(posteriors, _match_rates(sample, posteriors))

    @staticmethod
    def fit(segments: Sequence[Segment]) -> State:
        rates = _match_rates(segments, lambda segment: segment.cached(labels), by_system=True)
        learned = Learned.fit(segments)
        return {**{name: getattr(learned, name) for name in _SAVED}, "rates": rates}

    @staticmethod
    def adapt(state: State, old_systems: Sequence[str], new_systems: Sequence[str]) -> State | None:
        """One system's lists cannot have shown what it is worth when systems agree."""
        if len(old_systems) == 1:
            return None
        return {**state, **vars(_learned(state).adapted(old_systems, new_systems))}

    @classmethod
    def restore(cls, state: State) -> "NgramPosteriors":
        return cls(_learned(state), state["rates"])

    def expected_gain(self, segment: Segment) -> Vector:
        """For each hypothesis, the matches that it can expect over their rates, less a cost for each word."""
        matches = segment.cached(spelled_ngrams).sums(self.of(segment))
        return (matches / self.rates).mean(axis=1) - WORD_COST * segment.lengths


def _learned(state: State) -> Learned:
    return Learned(**{name: array for name, array in state.items() if name != "rates"})


def _match_rates(
    segments: Sequence[Segment], posteriors: Callable[[Segment], Vector], by_system: bool = False
) -> Vector:
    """Those of the best system, or of each segment's best hypothesis."""
    matches, words = np.full((1, ORDER), 0.5), np.ones((1, 1))
    for segment in segments:
        sums = segment.cached(spelled_ngrams).sums(posteriors(segment))
        rows = segment.firsts if by_system else ranked(segment, sums.sum(axis=1) / (segment.lengths + 1))[:1]
        matches, words = matches + sums[rows], words + segment.lengths[rows, None]
    return (matches / words)[matches.sum(axis=1).argmax()]
