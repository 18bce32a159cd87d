"""From a user's lattice, whose arcs may hold no word or several, to one with a word on each arc."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import add

from combo.base.errors import ComboError
from combo.base.limits import MAX_LATTICE_EDGES
from combo.smt.passages import Drawn
from combo.smt.source import Arc, Source

_Way = tuple[float, tuple[float, ...]]
"""A total score, and the scores that it sums up."""


def source_of(lattice: Drawn, split: Callable[[str], Sequence[str]], total: str | None) -> Source:
    """Each arc has the lattice's own scores, or under the name `total`, their weighted sum.

    A word's position is its place among all the words of all the arcs. A path with no word at all is left out.
    """
    scores = [(each,) for each in lattice.totals] if total else list(map(tuple, lattice.features))
    pieces = [[word for label in labels for word in split(label)] for _, _, labels in lattice.arcs]
    goal = max((end for _, end, _ in lattice.arcs), default=0)
    names = (total,) if total else lattice.names
    nothing: _Way = (0.0, (0.0,) * len(names))
    # Arcs come sorted by their end, so the best silent ways into a node are known before it is left.
    silent: dict[int, dict[int, _Way]] = defaultdict(dict)
    spoken: list[tuple[int, int, int, _Way]] = []
    for place, (start, end, _) in enumerate(lattice.arcs):
        for origin, way in {**silent[start], start: nothing}.items():
            joined = _joined(way, (lattice.totals[place], scores[place]))
            if pieces[place]:
                spoken.append((origin, end, place, joined))
            else:
                silent[end][origin] = max(silent[end].get(origin, joined), joined)
        if len(spoken) + len(silent[end]) > MAX_LATTICE_EDGES:
            raise ComboError(
                f"without its empty arcs, a lattice passes the limit of {MAX_LATTICE_EDGES:,}. Prune it first."
            )
    spoken += [
        (start, goal, place, _joined(way, silent[goal][end]))
        for start, end, place, way in spoken
        if end in silent[goal]
    ]
    return _numbered(_useful(spoken, goal), pieces, [labels for _, _, labels in lattice.arcs], names)


def _joined(one: _Way, other: _Way) -> _Way:
    return one[0] + other[0], tuple(map(add, one[1], other[1]))


def _useful(arcs: list[tuple[int, int, int, _Way]], goal: int) -> list[tuple[int, int, int, _Way]]:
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
    arcs: list[tuple[int, int, int, _Way]],
    pieces: list[list[str]],
    labels: list[Sequence[str]],
    names: tuple[str, ...],
) -> Source:
    words: list[str] = []
    firsts = []
    written: list[str] = []
    for own, given in zip(pieces, labels, strict=True):
        firsts.append(len(words))
        words += own
        written += given if len(given) == len(own) else own
    steps = []
    for number, (start, end, place, (_, scores)) in enumerate(arcs, 1):
        nodes = [(start, 0, 0), *((start, number, i) for i in range(1, len(pieces[place]))), (end, 0, 0)]
        for i in range(len(pieces[place])):
            steps.append(
                (nodes[i], nodes[i + 1], firsts[place] + i, scores if i == 0 else (0.0,) * len(names))
            )
    ids = {node: id for id, node in enumerate(sorted({node for step in steps for node in step[:2]}))}
    made = (
        Arc(ids[start], ids[end], words[position], position, scores) for start, end, position, scores in steps
    )
    return Source(written if steps else [], sorted(made, key=lambda arc: arc.start), names)
