"""What an aligner plugin must add to be trained by `combo align train`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from combo.base.arrays import Indices, Matrix
from combo.core.plugins.protocols import State
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.pairs import Pairs


class Parameters(NamedTuple):
    lexicon: Lexicon
    tables: State
    """All else that the aligner has learned."""


class Forced(NamedTuple):
    """The best links of each direction on its own terms: every word has at most one."""

    forward: Indices
    """For each target word of all pairs, the position of the source word that emits it, or -1 for NULL."""
    backward: Indices
    """For each source word, that of the target word."""
    scores: Matrix
    """[pair, direction]: the natural log of the emitted side's probability; 0 where a side is empty."""


class Pass(Protocol):
    """One round of expectation maximisation, for both directions."""

    def count(self, parameters: Parameters, pairs: Pairs) -> Mapping[str, Counts]:
        """The expected counts in one shard. Runs in a worker."""

    def update(self, parameters: Parameters, counts: Mapping[str, Counts]) -> Parameters:
        """The next parameters, from the sums over all shards."""


class Trainable(Protocol):
    """A dataclass of training options, which an aligner plugin names in its class attribute `training`."""

    def passes(self) -> Sequence[Pass]:
        """The first one starts from a uniform lexicon and no tables."""

    def force(self, parameters: Parameters, pairs: Pairs) -> Forced:
        """Words numbered `parameters.lexicon.size` or higher are unknown."""
