"""Consensus: a hypothesis's expected contribution to corpus BLEU."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, NgramPosteriors, State


@dataclass(frozen=True)
class Consensus:
    """The n-gram matches that a hypothesis can expect with a reference, less a cost for each word.

    Tuning learns each n-gram's posterior from which systems have it, and which wordings the references prefer.
    Without tuning, a system is trusted as far as it agrees with the rest.
    """

    columns = ("consensus.gain", "consensus.length")
    weights = {"consensus.gain": 1.0}

    def __call__(self, segment: Segment) -> Matrix:
        return self.prepare([segment])(segment)

    def prepare(self, sample: Sequence[Segment]) -> "Expectation":
        return Expectation(NgramPosteriors.estimate(sample))

    fit = staticmethod(NgramPosteriors.fit)
    adapt = staticmethod(NgramPosteriors.adapt)

    def restore(self, state: State) -> "Expectation":
        return Expectation(NgramPosteriors.restore(state))


@dataclass(frozen=True)
class Expectation:
    posteriors: NgramPosteriors

    def __call__(self, segment: Segment) -> Matrix:
        gain = self.posteriors.expected_gain(segment)
        return np.column_stack([gain, segment.lengths]) / segment.smoothed_length
