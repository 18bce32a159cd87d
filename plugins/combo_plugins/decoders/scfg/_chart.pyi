from collections.abc import Sequence

from combo.core.graph._graph import Graph
from combo_plugins.decoders.scfg.design import Design, Limits

_Applied = tuple[str, int, int, list[str | None]]
_Found = tuple[str, float, dict[str, float], tuple[tuple[int, int], ...], list[_Applied]]

class Decoder:
    def __init__(self, design: Design, limits: Limits, names: Sequence[str], /) -> None:
        """Features are numbered by their place in `names`."""
    def cyclic_rules(self) -> list[tuple[str, str]]:
        """The (left-hand side, gap) of each unary rule that is never used, as it would close a cycle."""
    def orders(self) -> list[int]:
        """Of the language models."""
    def set_weights(self, weights: Sequence[float], /) -> None: ...
    def parse(
        self,
        arcs: Sequence[tuple[int, int, str, int, Sequence[float]]],
        constituents: Sequence[tuple[int, int, int, int]],
        /,
    ) -> None:
        """Constituents are (start, end, feature for a match, feature for a crossing).

        Raises OverflowError past the limit of steps.
        """
    def best(self, n: int, trees: bool, /) -> list[_Found]:
        """The text, score, features, alignment and, with `trees`, rules of each translation of the last input."""
    def graph(self) -> tuple[Graph, list[str]]:
        """The forest of the last input, and its vocabulary."""
