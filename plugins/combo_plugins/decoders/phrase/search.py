"""The Python face of the native search."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from combo.base.errors import ComboError, listing
from combo.core.graph import Hypergraph
from combo.core.hypothesis import Hypothesis
from combo.smt.source import Arc, Source
from combo_plugins.decoders.phrase import _phrase
from combo_plugins.decoders.phrase.design import Design, Pruning

INPUT_WEIGHT = 1.0
"""For a lattice's score that the model was not tuned with."""


class PhraseSearch:
    """See `combo.smt.protocols.Search`."""

    derivations = False

    def __init__(self, design: Design, pruning: Pruning, defaults: Mapping[str, float]) -> None:
        self.defaults, self.pruning = defaults, pruning
        self._load(design)

    def __call__(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        arcs, features = self._prepare(source, weights)
        with self._checked():
            return self._native.nbest(arcs, features, n)

    def graph(self, source: Source, weights: Mapping[str, float]) -> Hypergraph:
        arcs, features = self._prepare(source, weights)
        with self._checked():
            native, vocabulary, names = self._native.graph(arcs, features)
        graph = Hypergraph(native, vocabulary, tuple(names))
        if not self.design.copy_penalty or not arcs:
            return graph
        # No weight stands for the penalty, so the paths that it would rule out are cut.
        unknown = self.design.unknown
        return graph.pruned(np.where(np.array(names) == unknown.feature, -1 / unknown.value, 0), beam=0.5)

    def _load(self, design: Design) -> None:
        self.design = design
        self._native = _phrase.Decoder(design, self.pruning, Hypothesis)
        self._numbers = {name: number for number, name in enumerate(self._native.names)}
        self._weights: Mapping[str, float] | None = None

    def _prepare(self, source: Source, weights: Mapping[str, float]) -> tuple[Sequence[Arc], list[int]]:
        """The arcs to search, and the feature of each of their scores."""
        if new := [name for name in source.names if name not in self._numbers]:
            design = self.design
            self._load(replace(design, inputs=[*design.inputs, *new], shown=[*design.shown, *new]))
        if weights is not self._weights:
            known = {**dict.fromkeys(self.design.inputs, INPUT_WEIGHT), **self.defaults, **weights}
            if wild := [name for name, weight in known.items() if not abs(weight) < 1e30]:
                raise ComboError(f"the weight of {listing(wild)} is out of range. Weights must be finite.")
            sparse = [(name, weight) for name, weight in known.items() if name not in self._numbers]
            self._native.set_weights([known.get(name, 0.0) for name in self._numbers], sparse)
            self._weights = weights
        return source.arcs, [self._numbers[name] for name in source.names]

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except (_phrase.Damaged, UnicodeDecodeError):
            tables = [table.rules for table in self.design.tables]
            tables += [each.table for table in self.design.tables for each in table.reorderings if each.table]
            names = " or ".join(dict.fromkeys(str(table.path) for table in tables))
            raise ComboError(f"{names} is damaged. Restore it from a copy, or make it again.") from None
