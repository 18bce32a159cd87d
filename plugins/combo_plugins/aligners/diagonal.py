"""IBM Model 2 as reparameterised for fast_align (Dyer, Chahuneau and Smith 2013)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.pairs import Pairs
from combo.models.align.protocols import Forced, Parameters, Pass
from combo_plugins.aligners._models import Positional
from combo_plugins.aligners.trained import TrainedAligner

NULL_PROBABILITY = 0.08
PRIOR = 0.01
FIRST_TENSION = 4.0
TENSION_RANGE = (0.1, 6.0)
"""Links near the diagonal raise the tension, which draws them nearer still; past this, they get worse."""


@dataclass(frozen=True)
class Diagonal:
    iterations: int = 4

    def __post_init__(self) -> None:
        at_least(1, self, "iterations")

    def passes(self) -> Sequence[Pass]:
        return [self] * self.iterations

    def count(self, parameters: Parameters, pairs: Pairs) -> Mapping[str, Counts]:
        lexicon = parameters.lexicon
        words, moments, _ = _model(parameters).count(lexicon.weights, lexicon.size, pairs, False)
        return {"words": Counts(*words), "moments": Counts(*moments)}

    def update(self, parameters: Parameters, counts: Mapping[str, Counts]) -> Parameters:
        # One step of Newton's method towards the tension at which the prior is as near the diagonal as the links.
        excess, variance = counts["moments"].dense(1, 2)[0]
        tensions = np.clip(_tensions(parameters) - excess / np.maximum(variance, 1e-3), *TENSION_RANGE)
        return Parameters(
            Lexicon.pruned(counts["words"], parameters.lexicon.size, PRIOR), {"tensions": tensions}
        )

    def force(self, parameters: Parameters, pairs: Pairs) -> Forced:
        lexicon = parameters.lexicon
        return Forced(*_model(parameters).force(lexicon.weights, lexicon.size, pairs, None))


@dataclass(frozen=True)
class DiagonalAligner(TrainedAligner):
    """Links words across languages by their translations, preferring links near the diagonal.

    The model comes from `combo align train --aligner diagonal`.
    """

    training = Diagonal


def _tensions(parameters: Parameters) -> Vector:
    return (
        parameters.tables["tensions"] if len(parameters.lexicon.counts.cells) else np.full(2, FIRST_TENSION)
    )


def _model(parameters: Parameters) -> Positional:
    return Positional(_tensions(parameters).tolist(), NULL_PROBABILITY)
