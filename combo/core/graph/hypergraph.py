"""The Python face of hypergraph.hpp and of the algorithms beside it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError
from combo.base.limits import MAX_LATTICE_EDGES, MAX_ORACLE_CELLS
from combo.core.graph import _graph

if TYPE_CHECKING:
    from combo.core.graph._graph import Found


class Edge(NamedTuple):
    head: int
    tails: Sequence[int]
    target: Sequence[str | int]
    """Words, and for each tail its place in `tails`."""


class Derivation(NamedTuple):
    edges: list[int]
    """Each after those below it: for a lattice, from start to goal."""
    words: list[str]
    word_edges: list[int]
    """For each word, the edge that wrote it."""
    features: list[float]
    score: float

    @property
    def text(self) -> str:
        return " ".join(self.words)


@dataclass(frozen=True)
class Hypergraph:
    """Node 0 is the start, which derives the empty string, and the last node is the goal.

    Making one sorts and renumbers its nodes and edges, and drops those that no derivation uses; `origins`
    leads back to the edges as given. `weights` are one for each feature, and higher scores are better.
    """

    native: _graph.Graph
    vocabulary: Sequence[str]
    feature_names: tuple[str, ...]

    @classmethod
    def of(
        cls, edges: Sequence[Edge], features: Matrix, names: Sequence[str], goal: int | None = None
    ) -> "Hypergraph":
        """`features` has a row for each edge and a column for each name. The goal defaults to the last head."""
        numbers: dict[str, int] = {}
        targets = [
            [numbers.setdefault(each, len(numbers)) if isinstance(each, str) else ~each for each in target]
            for _, _, target in edges
        ]
        heads = [edge[0] for edge in edges]
        try:
            native = _graph.build(
                np.array(heads, dtype=np.int32),
                *_flat([edge[1] for edge in edges]),
                *_flat(targets),
                np.ascontiguousarray(features, dtype=float).reshape(len(edges), len(names)),
                max(heads, default=0) if goal is None else goal,
            )
        except _graph.Cyclic:
            raise ComboError("the graph has a cycle, and only acyclic ones can be searched.") from None
        return cls(native, list(numbers), tuple(names))

    @classmethod
    def lattice(
        cls,
        arcs: Iterable[tuple[int, int, Sequence[str]]],
        features: Matrix,
        names: Sequence[str],
        goal: int | None = None,
    ) -> "Hypergraph":
        """From arcs (from, to, words). One with no words is an epsilon."""
        return cls.of([Edge(end, (start,), (0, *words)) for start, end, words in arcs], features, names, goal)

    def __len__(self) -> int:
        """The number of edges."""
        return self.native.edges

    @property
    def nodes(self) -> int:
        return self.native.nodes

    @property
    def features(self) -> Matrix:
        return self.native.features()

    @cached_property
    def origins(self) -> Indices:
        """For each edge, its place among those first given; -1 for one that rescoring added."""
        return self.native.origins()

    def edges(self) -> list[Edge]:
        words, tails, targets = self.vocabulary, _rows(*self.native.tails()), _rows(*self.native.targets())
        return [
            Edge(head, below, [words[each] if each >= 0 else ~each for each in target])
            for head, below, target in zip(self.native.heads().tolist(), tails, targets, strict=True)
        ]

    def arcs(self) -> list[tuple[int, int, list[str]]]:
        """The edges of a lattice, as (from, to, words)."""
        edges = self.edges()
        if any(len(tails) != 1 or target[0] != 0 for _, tails, target in edges):
            raise ValueError("the graph is not a lattice")
        return [(tails[0], head, list(map(str, target[1:]))) for head, tails, target in edges]

    def scores(self, weights: Vector) -> Vector:
        """One for each edge."""
        return self.native.scores(weights)

    def best(self, weights: Vector) -> Derivation:
        return self._derivation(self.native.best(weights))

    def derivations(self, weights: Vector, distinct: bool = True) -> Iterator[Derivation]:
        """From the best down, each found when asked for. With `distinct`, only the best of each string."""
        return map(self._derivation, iter(_graph.Ranking(self.native, weights, distinct).next, None))

    def kbest(self, weights: Vector, k: int, distinct: bool = True) -> list[Derivation]:
        return list(islice(self.derivations(weights, distinct), k))

    def inside_outside(self, weights: Vector, viterbi: bool = False) -> tuple[Vector, Vector]:
        """For each node, the log of the summed exp(score) below it and around it; or the best scores."""
        return self.native.inside_outside(weights, viterbi)

    def posteriors(self, weights: Vector) -> Vector:
        """Each edge's expected count, if a derivation's probability is in proportion to exp(score)."""
        return self.native.posteriors(weights)

    def pruned(
        self, weights: Vector, beam: float = math.inf, posterior: float = 0.0, edges: int | None = None
    ) -> "Hypergraph":
        """The best derivation, and the edges that pass each test.

        They must lie on a derivation within `beam` of the best, have at least this `posterior`, and be among
        the `edges` that lie on the best derivations.
        """
        most = len(self) if edges is None else min(edges, len(self))
        return replace(self, native=self.native.pruned(weights, beam, posterior, most))

    def oracle(self, weights: Vector, reference: Sequence[str]) -> tuple[Derivation, int]:
        """The best of the derivations nearest to `reference`, and its edit distance in words."""
        numbers = {word: number for number, word in enumerate(self.vocabulary)}
        try:
            wanted = [numbers.get(word, -1) for word in reference]
            found, edits = self.native.oracle(weights, wanted, MAX_ORACLE_CELLS)
        except _graph.TooLarge:
            raise ComboError(
                f"{self.nodes:,} nodes against {len(reference):,} words pass the oracle's limit of "
                f"{MAX_ORACLE_CELLS:,} cells. Prune the lattice, or use shorter segments."
            ) from None
        return self._derivation(found), int(edits)

    def rescored(
        self,
        weights: Vector,
        model: Any,
        name: str = "lm",
        weight: float = 1.0,
        states: int = MAX_LATTICE_EDGES,
    ) -> "Hypergraph":
        """With one more feature: a language model's natural log probability, the end of the sentence included.

        Each node is split by the model's state. Only the best `states` are kept, with the model at `weight`.
        """
        words = [model.tokenizer.word(word) for word in self.vocabulary]
        most = min(states, MAX_LATTICE_EDGES)
        try:
            native = self.native.rescored(weights, model, words, weight, most, MAX_LATTICE_EDGES)
        except _graph.TooLarge:
            raise ComboError(
                f"with the language model, a lattice of {len(self):,} arcs passes the limit of "
                f"{MAX_LATTICE_EDGES:,}. Prune it first, or lower --lm-states."
            ) from None
        return Hypergraph(native, self.vocabulary, (*self.feature_names, name))

    def envelope(self, weights: Vector, direction: Vector) -> list[tuple[float, str]]:
        """Each text that is best for some weights + step * direction, after the step from which it is."""
        word = self.vocabulary.__getitem__
        return [
            (step, " ".join(map(word, words))) for step, words in self.native.envelope(weights, direction)
        ]

    def _derivation(self, found: "Found | None") -> Derivation:
        if found is None:
            raise ComboError("no path leads from the start of the graph to its end.")
        edges, words, word_edges, features, score = found
        return Derivation(edges, [self.vocabulary[word] for word in words], word_edges, features, score)


def _flat(rows: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    offsets = np.fromiter(accumulate(map(len, rows), initial=0), np.int64)
    return np.fromiter(chain.from_iterable(rows), np.int32), offsets


def _rows(values: Indices, offsets: Indices) -> Iterator[list[int]]:
    flat = values.tolist()
    return (flat[start:end] for start, end in pairwise(offsets.tolist()))
