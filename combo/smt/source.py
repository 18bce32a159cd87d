"""What an engine translates, and what it learns from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from combo.io.trees import Tree


class Arc(NamedTuple):
    start: int
    end: int
    """Nodes are numbered from 0, and every arc leads to a higher one. The highest is the goal."""
    word: str
    position: int
    """Which of the source's words it stands for."""
    scores: tuple[float, ...] = ()


def numbered_arcs(arcs: Sequence[tuple[Any, Any, str, int, tuple[float, ...]]]) -> list[Arc]:
    """From arcs between nodes of any kind that sort from the start to the goal."""
    numbers = {node: at for at, node in enumerate(sorted({node for arc in arcs for node in arc[:2]}))}
    return [Arc(numbers[arc[0]], numbers[arc[1]], *arc[2:]) for arc in arcs]


class Source(NamedTuple):
    """A sentence as a lattice of the ways to read it. With no words it has no arcs."""

    words: Sequence[str]
    arcs: Sequence[Arc]
    names: tuple[str, ...] = ()
    """A feature's name for each of an arc's scores."""
    tree: Tree | None = None
    """Over `words`."""

    @classmethod
    def of(cls, words: Sequence[str], tree: Tree | None = None) -> "Source":
        return cls(words, [Arc(place, place + 1, word, place) for place, word in enumerate(words)], (), tree)


class Example(NamedTuple):
    """An aligned sentence pair, as tokens. A side with no usable parse has an empty tree."""

    line: int
    """From 1."""
    source: Sequence[str]
    target: Sequence[str]
    links: Sequence[tuple[int, int]]
    """(source place, target place), sorted."""
    source_tree: Tree = Tree()
    target_tree: Tree = Tree()
