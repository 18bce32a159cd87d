"""The search of a Moses model, which reads its input as Moses does."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.core.graph import Hypergraph
from combo.core.hypothesis import Hypothesis
from combo.io.lattices.lattice import WORDS
from combo.smt.source import Source
from combo_plugins.decoders.phrase.design import Design, Pruning
from combo_plugins.decoders.phrase.search import PhraseSearch


class Reading(NamedTuple):
    input_format: str | None
    """The lattice format that [inputtype] names; None for text."""
    factors: Sequence[int]
    counts_words: bool
    """Whether the InputFeature's last score counts the words read."""


class MosesSearch(PhraseSearch):
    def __init__(
        self, design: Design, pruning: Pruning, weights: Mapping[str, float], reading: Reading
    ) -> None:
        super().__init__(design, pruning, weights)
        self.input_format, self._factors, self._counts_words = reading

    def __call__(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        return super().__call__(self._read(source), weights, n)

    def graph(self, source: Source, weights: Mapping[str, float]) -> Hypergraph:
        return super().graph(self._read(source), weights)

    def _read(self, source: Source) -> Source:
        """With only the words' surface forms, and with a lattice's scores as the InputFeature's."""
        if len(self._factors) > 1:
            source = source._replace(arcs=[arc._replace(word=self._surface(arc.word)) for arc in source.arcs])
        if not (source.names and source.arcs):
            return source._replace(names=())
        inputs, counted = self.design.inputs, (-1.0,) * self._counts_words
        own = [place for place, name in enumerate(source.names) if name != WORDS]
        if len(own) + len(counted) != len(inputs):
            raise ComboError(
                f"a lattice has {len(own)} score{'s' * (len(own) != 1)} on each arc, but the model takes "
                f"{len(inputs) - len(counted)}. Set num-input-features on an InputFeature in the moses.ini."
            )
        arcs = [arc._replace(scores=(*(arc.scores[place] for place in own), *counted)) for arc in source.arcs]
        return source._replace(arcs=arcs, names=tuple(inputs))

    def _surface(self, token: str) -> str:
        fields = token.split("|")
        if len(fields) != len(self._factors):
            raise ComboError(
                f"the input word {token[:60]!r} does not have the {len(self._factors)} factors that "
                "[input-factors] lists. Write each word with all of them, as in house|NN."
            )
        return fields[self._factors.index(0)]
