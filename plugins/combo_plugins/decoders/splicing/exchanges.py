"""The stretches of one translation that a rival's may take the place of, and the best choices among those."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices
from combo.core.graph import Hypergraph


class Exchange(NamedTuple):
    """Positions are among the tokens of all the translations, of which the first is the base."""

    start: int
    end: int
    text: int
    """The rival."""
    first: int
    last: int
    """Where its stretch starts and ends."""


def exchanges_of(symbols: Indices, cuts: Indices) -> Iterator[Exchange]:
    """Between each two cuts in a row that a rival shares with the base. Of equal ones, the earliest rival's."""
    (own, *rivals), words = cuts.tolist(), symbols.tolist()
    seen = set()
    for text, theirs in enumerate(rivals, 1):
        shared = [pair for pair in zip(own, theirs, strict=True) if min(pair) >= 0]
        for (start, first), (end, last) in pairwise(shared) if len(shared) > 2 else ():
            stretch = words[first:last]
            if stretch != words[start:end] and (key := (start, end, *stretch)) not in seen:
                seen.add(key)
                yield Exchange(start, end, text, first, last)


def best_choices(
    exchanges: Sequence[Exchange], gains: Sequence[float], count: int
) -> Iterator[list[Exchange]]:
    """Sets that do not overlap, by their summed gain. They are paths in a lattice over the base's positions."""
    if len(exchanges) < 2:
        yield from [[each] for each in exchanges]
        return
    nodes = {
        position: node
        for node, position in enumerate(sorted({end for each in exchanges for end in each[:2]}))
    }
    arcs = [(nodes[each.start], nodes[each.end], ()) for each in exchanges]
    arcs += [(node, node + 1, ()) for node in range(len(nodes) - 1)]
    graph = Hypergraph.lattice(arcs, np.append(gains, np.zeros(len(nodes) - 1)), ("gain",), len(nodes) - 1)
    for path in islice(graph.derivations(np.ones(1), distinct=False), count):
        if chosen := [
            exchanges[edge] for edge in graph.origins[path.edges].tolist() if edge < len(exchanges)
        ]:
            yield chosen
