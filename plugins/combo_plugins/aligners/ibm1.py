"""IBM Model 1 (Brown, Della Pietra, Della Pietra and Mercer 1993)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from combo.core.plugins.spec import at_least
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.pairs import Pairs
from combo.models.align.protocols import Forced, Parameters, Pass
from combo_plugins.aligners._models import Positional
from combo_plugins.aligners.trained import TrainedAligner


@dataclass(frozen=True)
class Ibm1:
    iterations: int = 5
    agree: bool = False
    """Whether the two directions are trained to agree."""

    def __post_init__(self) -> None:
        at_least(1, self, "iterations")

    def passes(self) -> Sequence[Pass]:
        return [self] * self.iterations

    def count(self, parameters: Parameters, pairs: Pairs) -> Mapping[str, Counts]:
        lexicon = parameters.lexicon
        words, _, _ = Positional((0, 0), None).count(lexicon.weights, lexicon.size, pairs, self.agree)
        return {"words": Counts(*words)}

    def update(self, parameters: Parameters, counts: Mapping[str, Counts]) -> Parameters:
        return Parameters(Lexicon.pruned(counts["words"], parameters.lexicon.size), {})

    def force(self, parameters: Parameters, pairs: Pairs) -> Forced:
        lexicon = parameters.lexicon
        return Forced(*Positional((0, 0), None).force(lexicon.weights, lexicon.size, pairs, None))


@dataclass(frozen=True)
class Ibm1Aligner(TrainedAligner):
    """Links words across languages by their translations alone, wherever they stand.

    The model comes from `combo align train --aligner ibm1`.
    """

    training = Ibm1
