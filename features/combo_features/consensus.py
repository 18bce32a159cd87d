"""Consensus: a hypothesis's expected contribution to corpus BLEU."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.plugins.protocols import State
from combo.core.segment import Segment
from combo.models.consensus.evidence import spelled_ngrams
from combo.models.consensus.posteriors import WORD_COST, NgramPosteriors


@dataclass(frozen=True)
class Consensus:
    """The n-gram matches that a hypothesis can expect with a reference, less a cost for each word.

    Tuning learns each n-gram's chance from which systems have it, and which wordings the references prefer.
    Without tuning, a system is trusted as far as it agrees with the rest.
    """

    columns = ("consensus.gain", "consensus.length")
    weights = {"consensus.gain": 1.0}

    def __call__(self, segment: Segment) -> Matrix:
        return self.prepare([segment])(segment)

    def prepare(self, sample: Sequence[Segment]) -> "Expectation":
        return Expectation(NgramPosteriors.estimate(sample))

    fit = staticmethod(NgramPosteriors.fit)

    def restore(self, state: State) -> "Expectation":
        return Expectation(NgramPosteriors.restore(state))


@dataclass(frozen=True)
class Expectation:
    posteriors: NgramPosteriors

    def __call__(self, segment: Segment) -> Matrix:
        matches = segment.cached(spelled_ngrams).sums(self.posteriors.chances(segment))
        gain = (matches / self.posteriors.rates).mean(axis=1) - WORD_COST * segment.lengths
        return np.column_stack([gain, segment.lengths]) / (segment.typical_length + 1)
