from collections.abc import Sequence

from combo.core.graph._graph import Graph
from combo.core.hypothesis import Hypothesis
from combo.smt.source import Arc
from combo_plugins.decoders.phrase.design import Design, Pruning

class Damaged(ValueError):
    """A table is not as its format says."""

class Decoder:
    """`features` has, for each of an arc's scores, its place in `names`."""

    def __init__(self, design: Design, pruning: Pruning, hypothesis: type[Hypothesis]) -> None: ...
    @property
    def names(self) -> list[str]:
        """The dense features."""
    def set_weights(self, dense: Sequence[float], sparse: Sequence[tuple[str, float]]) -> None: ...
    def nbest(self, arcs: Sequence[Arc], features: Sequence[int], n: int) -> list[Hypothesis]: ...
    def graph(self, arcs: Sequence[Arc], features: Sequence[int]) -> tuple[Graph, list[str], list[str]]:
        """The search lattice, its words, and its features: the dense ones, then the sparse."""
