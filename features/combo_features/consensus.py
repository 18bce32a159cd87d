"""Consensus: a hypothesis's expected contribution to corpus BLEU."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo.arrays import Matrix
from combo.consensus.belief import WORD_COST, Belief
from combo.consensus.evidence import spelled_ngrams
from combo.plugin.protocols import State
from combo.segment import Segment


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
        return Expectation(Belief.estimate(sample))

    fit = staticmethod(Belief.fit)

    def restore(self, state: State) -> "Expectation":
        return Expectation(Belief.restore(state))


@dataclass(frozen=True)
class Expectation:
    belief: Belief

    def __call__(self, segment: Segment) -> Matrix:
        matches = segment.cached(spelled_ngrams).sums(self.belief.chances(segment))
        gain = (matches / self.belief.rates).mean(axis=1) - WORD_COST * segment.lengths
        return np.column_stack([gain, segment.lengths]) / (segment.typical_length + 1)
