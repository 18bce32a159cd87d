"""An HMM with fertility, whose two directions are trained to agree (Liang, Taskar and Klein 2006)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.core.plugins.spec import at_least
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.pairs import Pairs
from combo.models.align.protocols import Forced, Parameters, Pass
from combo_plugins.aligners._models import FERTILITIES, JUMPS, Chain
from combo_plugins.aligners.ibm1 import Ibm1
from combo_plugins.aligners.trained import TrainedAligner

NULL_PROBABILITY = 0.3
FERTILITY_SMOOTHING = 10
"""How many occurrences of a word it takes for its own fertilities to count as much as all words'."""


@dataclass(frozen=True)
class Hmm:
    ibm1_iterations: int = 2
    iterations: int = 3
    fertility: bool = True
    threshold: float = 0.1
    """The least product of the two directions' posteriors that makes a link."""

    def __post_init__(self) -> None:
        at_least(1, self, "ibm1_iterations", "iterations")
        if not 0 < self.threshold < 1:
            raise ComboError(f"hmm: threshold must be between 0 and 1, not {self.threshold:g}.")

    def passes(self) -> Sequence[Pass]:
        return [*Ibm1(self.ibm1_iterations, agree=True).passes(), *[self] * self.iterations]

    def count(self, parameters: Parameters, pairs: Pairs) -> Mapping[str, Counts]:
        lexicon = parameters.lexicon
        chain = _chain(parameters) if parameters.tables else Chain(_first_jumps(), NULL_PROBABILITY, None)
        words, jumps, fertilities = chain.count(lexicon.weights, lexicon.size, pairs, True)
        return {"words": Counts(*words), "jumps": Counts(*jumps), "fertilities": Counts(*fertilities)}

    def update(self, parameters: Parameters, counts: Mapping[str, Counts]) -> Parameters:
        size = parameters.lexicon.size
        jumps = counts["jumps"].dense(1, JUMPS)[0] + _first_jumps()
        tables = {"jumps": (jumps / jumps.sum(axis=0)).astype(np.float32)}
        if self.fertility:
            tables["fertility"] = _factors(counts["fertilities"].dense(size, FERTILITIES))
        return Parameters(Lexicon.pruned(counts["words"], size), tables)

    def force(self, parameters: Parameters, pairs: Pairs) -> Forced:
        lexicon = parameters.lexicon
        return Forced(*_chain(parameters).force(lexicon.weights, lexicon.size, pairs, self.threshold))


@dataclass(frozen=True)
class HmmAligner(TrainedAligner):
    """Links words across languages by their translations, the jumps between links, and fertility.

    The model comes from `combo align train`.
    """

    training = Hmm


def _chain(parameters: Parameters) -> Chain:
    return Chain(parameters.tables["jumps"], NULL_PROBABILITY, parameters.tables.get("fertility"))


def _first_jumps() -> Matrix:
    """Mostly to the next word, and less often the further from it."""
    reach = JUMPS // 2 - 1
    odds = np.append(0.7 ** np.abs(np.arange(-reach, reach + 1) - 1), 1)
    return np.column_stack([odds / odds.sum()] * 2).astype(np.float32)


def _factors(counts: Matrix) -> Matrix:
    """[word, direction, fertility] from counts[word, fertility, direction].

    The chain alone gives fertilities much like a Poisson distribution's, so that is divided out: the
    factorial is that of IBM Model 3.
    """
    overall = counts.sum(axis=0) + 1
    smoothed = (counts + FERTILITY_SMOOTHING * overall / overall.sum(axis=0)).transpose(0, 2, 1)
    factorials = np.cumprod([1, *range(1, FERTILITIES)])
    return np.ascontiguousarray(smoothed / smoothed.sum(axis=2, keepdims=True) * factorials, np.float32)
