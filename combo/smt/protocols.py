"""What a statistical decoder and its ways of training must do."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

from combo.core.hypothesis import Hypothesis
from combo.smt.source import Source

if TYPE_CHECKING:
    from combo.core.graph import Hypergraph
    from combo.io.store import Draft
    from combo.smt.aligned import Aligned


class Search(Protocol):
    """Lives in one process. One `weights` object comes for many sentences, and is never changed."""

    derivations: bool
    """Whether each translation has its tree, which must then span the whole input."""

    @property
    def defaults(self) -> Mapping[str, float]:
        """Every dense feature that is tuned, with its starting weight."""

    def __call__(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        """From 1 to `n` distinct translations, the best first, as tokens joined by spaces.

        Each has its score, its features (sparse ones where they are not 0), and links from `Arc.position` to its
        own tokens. A dense feature that `weights` leaves out has its default weight, and a sparse one 0.
        """

    def graph(self, source: Source, weights: Mapping[str, float]) -> "Hypergraph":
        """The lattice or forest of the search."""


class Method(Protocol):
    """A dataclass of options. May have `trees`: the sides, of "source" and "target", whose parses it needs."""

    def __call__(self, corpus: "Aligned", draft: "Draft") -> Mapping[str, Any]:
        """Write the tables into the draft's folder. Returns the settings that the decoder will be given."""
