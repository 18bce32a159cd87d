"""Aligning the nodes of two trees (Lavie, Parlikar and Ambati 2008; Hanneman, Burroughs and Lavie 2011)."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from combo.io.trees import Tree
from combo_plugins.decoders.scfg.training.labels import usable

Projection = Literal["none", "source", "target", "both"]


class Constituent(NamedTuple):
    label: str
    start: int
    end: int
    depth: int
    virtual: bool = False


def align_nodes(
    source: Tree,
    target: Tree,
    links: Sequence[tuple[int, int]],
    virtual: int = 1,
    multiple: bool = False,
    project: Projection = "none",
) -> list[tuple[Constituent, Constituent]]:
    """The pairs of nodes that cover the same links, and at least one.

    The paper gives each link a prime and compares products. A bit for each link says the same.
    Up to `virtual` neighbouring children make a node. Without `multiple`, only the lowest of the nodes with the
    same links is aligned, a real one before a virtual one. A real node of the side named by `project` that is
    left alone is copied onto the words that it is linked to, if they are linked to nothing else.
    """
    sides = [[link[side] for link in links] for side in (0, 1)]
    words = [_Links(places) for places in sides]
    sources, targets = (
        _by_links(tree, covered, virtual) for tree, covered in zip((source, target), words, strict=True)
    )
    pairs = []
    for key in {**sources, **targets}:
        ours, theirs = sources.get(key, []), targets.get(key, [])
        if not theirs and project in ("source", "both"):
            pairs += _projected(ours, key, words[1], multiple)
        elif not ours and project in ("target", "both"):
            pairs += [(copy, node) for node, copy in _projected(theirs, key, words[0], multiple)]
        elif multiple:
            pairs += [(one, other) for one in ours for other in theirs]
        elif ours and theirs:
            pairs.append((min(ours, key=_height), min(theirs, key=_height)))
    return pairs


class _Links:
    """Which links touch the words of one side."""

    def __init__(self, places: Sequence[int]) -> None:
        self.places = places
        self._before = [0] * (max(places, default=-1) + 2)
        for link, place in enumerate(places):
            self._before[place + 1] |= 1 << link
        for place in range(1, len(self._before)):
            self._before[place] |= self._before[place - 1]

    def within(self, start: int, end: int) -> int:
        last = len(self._before) - 1
        return self._before[min(end, last)] ^ self._before[min(start, last)]


def _height(node: Constituent) -> tuple[bool, int, int]:
    return node.virtual, node.end - node.start, -node.depth


def _by_links(tree: Tree, links: _Links, virtual: int) -> dict[int, list[Constituent]]:
    nodes: list[Constituent] = []
    children: dict[int, list[Constituent]] = {}
    for node in tree.nodes:
        depth = nodes[node.parent].depth + 2 if node.parent >= 0 else 0
        nodes.append(Constituent(usable(node.label), node.start, node.end, depth))
        children.setdefault(node.parent, []).append(nodes[-1])
    for siblings in children.values():
        for size in range(2, min(virtual, len(siblings) - 1) + 1):
            for first in range(len(siblings) - size + 1):
                run = siblings[first : first + size]
                label = "+".join(child.label for child in run)
                nodes.append(Constituent(label, run[0].start, run[-1].end, run[0].depth - 1, True))
    # A ROOT above the sentence says nothing about it.
    if len(children.get(0, ())) == 1 and nodes[0].label in ("ROOT", "TOP"):
        del nodes[0]
    found: dict[int, list[Constituent]] = {}
    for each in nodes:
        if key := links.within(each.start, each.end):
            found.setdefault(key, []).append(each)
    return found


def _projected(
    nodes: list[Constituent], key: int, other: _Links, multiple: bool
) -> list[tuple[Constituent, Constituent]]:
    real = sorted((node for node in nodes if not node.virtual), key=_height)
    if not real:
        return []
    places = [place for link, place in enumerate(other.places) if key >> link & 1]
    start, end = min(places), max(places) + 1
    if other.within(start, end) != key:
        return []
    return [(node, node._replace(start=start, end=end)) for node in (real if multiple else real[:1])]
