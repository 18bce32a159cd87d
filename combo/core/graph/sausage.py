"""Confusion networks: lattices in which every path goes through every node."""

import math
from collections import defaultdict

import numpy as np

from combo.base.arrays import Vector
from combo.core.graph.hypergraph import Hypergraph


def is_sausage(graph: Hypergraph) -> bool:
    return bool((graph.native.heads() - graph.native.tails()[0] == 1).all())


def depths(graph: Hypergraph) -> list[int]:
    """For each node, the most edges on a path to it."""
    found = [0] * graph.nodes
    for start, end, _ in graph.arcs():
        found[end] = max(found[end], found[start] + 1)
    return found


def sausage(graph: Hypergraph, weights: Vector) -> tuple[Hypergraph, Vector]:
    """A network that holds every path of a lattice with one word on each arc, scored by log posteriors.

    There is a slot between each depth and the next. From the likeliest arc down, each takes the slot in its
    span where its word is strongest already, or else the emptiest.
    """
    depth = depths(graph)
    slots: list[dict[str, float]] = [defaultdict(float) for _ in range(depth[-1])]
    arcs = zip(graph.posteriors(weights).tolist(), graph.arcs(), strict=True)
    for posterior, (start, end, words) in sorted(arcs, key=lambda arc: -arc[0]):
        span, word = slots[depth[start] : depth[end]], "".join(words)
        chosen = max(span, key=lambda slot: (slot.get(word, -1.0), -sum(slot.values())))
        for slot in span:
            slot[word if slot is chosen else ""] += posterior
    entries = [(place, *entry) for place, slot in enumerate(slots) for entry in slot.items()]
    network = [(place, place + 1, [word] if word else []) for place, word, _ in entries]
    logs = np.array([math.log(min(max(mass, 1e-40), 1)) for _, _, mass in entries])
    return Hypergraph.lattice(network, logs, ["lattice"]), np.ones(1)
