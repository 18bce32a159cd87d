"""From a user's lattice, whose arcs may hold no word or several, to one with a word on each arc."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import add
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.base.limits import MAX_LATTICE_EDGES
from combo.io.lattices.lattice import Lattice
from combo.smt.source import Source, numbered_arcs


class InputLattice(NamedTuple):
    """A lattice as plain data, which can go to a worker."""

    arcs: Sequence[tuple[int, int, Sequence[str]]]
    names: tuple[str, ...]
    features: Sequence[Sequence[float]]
    totals: Sequence[float]

    @classmethod
    def of(cls, lattice: Lattice) -> "InputLattice":
        graph = lattice.graph
        return cls(
            graph.arcs(), graph.feature_names, graph.features.tolist(), graph.scores(lattice.weights).tolist()
        )


_Scores = tuple[float, tuple[float, ...]]
"""A total score, and the scores that it sums up."""
_WordArc = tuple[int, int, int, _Scores]
"""Its start and end, the place of the user's arc whose words it has, and its scores with those of empty arcs."""


def source_of(lattice: InputLattice, split: Callable[[str], Sequence[str]], total: str | None) -> Source:
    """Each arc has the lattice's own scores, or under the name `total`, their weighted sum.

    A word's position is its place among all the words of all the arcs. A path with no word at all is left out.
    """
    scores = [(each,) for each in lattice.totals] if total else list(map(tuple, lattice.features))
    pieces = [[word for label in labels for word in split(label)] for _, _, labels in lattice.arcs]
    goal = max((end for _, end, _ in lattice.arcs), default=0)
    names = (total,) if total else lattice.names
    nothing: _Scores = (0.0, (0.0,) * len(names))
    # Arcs come sorted by their end, so the best ways of empty arcs into a node are known before it is left.
    epsilon: dict[int, dict[int, _Scores]] = defaultdict(dict)
    arcs: list[_WordArc] = []
    for place, (start, end, _) in enumerate(lattice.arcs):
        for origin, way in {**epsilon[start], start: nothing}.items():
            joined = _added(way, (lattice.totals[place], scores[place]))
            if pieces[place]:
                arcs.append((origin, end, place, joined))
            else:
                epsilon[end][origin] = max(epsilon[end].get(origin, joined), joined)
        if len(arcs) + len(epsilon[end]) > MAX_LATTICE_EDGES:
            raise ComboError(
                f"without its empty arcs, a lattice passes the limit of {MAX_LATTICE_EDGES:,}. Prune it first."
            )
    arcs += [
        (start, goal, place, _added(way, epsilon[goal][end]))
        for start, end, place, way in arcs
        if end in epsilon[goal]
    ]
    return _numbered(_connected(arcs, goal), pieces, [labels for _, _, labels in lattice.arcs], names)


def _added(one: _Scores, other: _Scores) -> _Scores:
    return one[0] + other[0], tuple(map(add, one[1], other[1]))


def _connected(arcs: list[_WordArc], goal: int) -> list[_WordArc]:
    """Those on a path from the start to the goal, sorted by their start."""
    reached, needed = {0}, {goal}
    arcs = sorted(arcs, key=lambda arc: arc[0])
    for start, end, *_ in arcs:
        if start in reached:
            reached.add(end)
    for start, end, *_ in reversed(arcs):
        if end in needed:
            needed.add(start)
    return [arc for arc in arcs if arc[0] in reached and arc[1] in needed]


def _numbered(
    arcs: list[_WordArc], pieces: list[list[str]], labels: list[Sequence[str]], names: tuple[str, ...]
) -> Source:
    """An arc for each word. The first of a user's arc has all its scores."""
    firsts = list(accumulate(map(len, pieces), initial=0))
    steps = []
    for number, (start, end, place, (_, scores)) in enumerate(arcs, 1):
        nodes = [(start, 0, 0), *((start, number, i) for i in range(1, len(pieces[place]))), (end, 0, 0)]
        for i, word in enumerate(pieces[place]):
            steps.append(
                (nodes[i], nodes[i + 1], word, firsts[place] + i, (0.0,) * len(names) if i else scores)
            )
    written: list[str] = []
    for words, given in zip(pieces, labels, strict=True):
        written += given if len(given) == len(words) else words
    return Source(written if steps else [], sorted(numbered_arcs(steps), key=lambda arc: arc.start), names)
