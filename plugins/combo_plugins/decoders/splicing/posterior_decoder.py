"""A decoder that goes by the n-grams' posteriors, which it estimates or has learned."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import TypeVar

from combo.core.plugins.protocols import State
from combo.core.segment import Segment
from combo.models.consensus.posteriors import NgramPosteriors

D = TypeVar("D", bound="PosteriorDecoder")


@dataclass
class PosteriorDecoder:
    posteriors: NgramPosteriors | None = field(default=None, init=False, repr=False)

    splices = True

    def prepare(self: D, sample: Sequence[Segment]) -> D:
        return self if self.posteriors else self._with_posteriors(NgramPosteriors.estimate(sample))

    fit = staticmethod(NgramPosteriors.fit)
    adapt = staticmethod(NgramPosteriors.adapt)

    def restore(self: D, state: State) -> D:
        return self._with_posteriors(NgramPosteriors.restore(state))

    def model_for(self, segment: Segment) -> NgramPosteriors:
        return self.posteriors or NgramPosteriors.estimate([segment])

    def _with_posteriors(self: D, posteriors: NgramPosteriors) -> D:
        changed = copy(self)
        changed.posteriors = posteriors
        return changed
