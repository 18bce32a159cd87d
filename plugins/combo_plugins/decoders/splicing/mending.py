"""Mending a word-level splice: a unit of it that is unsound, or gains too little, gives way to an engine's own."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from combo.base.arrays import Indices, Vector
from combo_plugins.decoders.splicing.cuts import cuts_of
from combo_plugins.decoders.splicing.grammar import Grammar
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.unit_lattice import UnitLattice

Piece = tuple[int, ...]
"""Positions among the inputs' tokens."""
Place = tuple[int, int]
"""The cuts before and after a piece."""


def mended(
    inputs: Inputs,
    texts: Sequence[str],
    paths: Sequence[Sequence[int]],
    score: Callable[[Sequence[Piece]], Vector],
    margin: float,
    barred: Sequence[bool],
) -> list[list[int]]:
    """A path for each. A sound piece of one may stand in for an unsound piece of another."""
    cuts = cuts_of(inputs.spellings, texts, "clause")
    places = UnitLattice.of(inputs.spellings, cuts).places.T.tolist()
    members = [{text for text, position in enumerate(own) if position >= 0} for own in places]
    symbols, numbers = inputs.spellings.symbols.tolist(), cuts.tolist()
    divided = [_pieces(path, numbers, symbols, members) for path in paths]
    grammar = Grammar(inputs)
    options: dict[Place, dict[Piece, float]] = {}
    """With what is taken off the score of each."""
    unsound = set()
    for place, piece in dict.fromkeys(each for pieces in divided for each in pieces):
        first, last = place
        regions = {text: range(places[first][text], places[last][text]) for text in sorted(members[first] & members[last])}
        if place not in options:
            own = [tuple(region) for region in regions.values()]
            options[place] = dict.fromkeys([each for each in own if not any(map(barred.__getitem__, each))] or own, 0.0)
        words = [symbols[position] for position in piece]
        if any(words == symbols[region.start : region.stop] for region in regions.values()):
            options[place][piece] = 0.0
        elif grammar.is_sound(piece, regions):
            options[place][piece] = margin
        else:
            unsound.add((place, piece))
    listed = [(place, piece) for place, own in options.items() for piece in own]
    scores = dict(zip(listed, score([piece for _, piece in listed]).tolist(), strict=True))

    def chosen(place: Place, piece: Piece) -> Piece:
        own = options[place]
        if (place, piece) in unsound:
            return max(own, key=lambda each: scores[place, each] - own[each])
        written = max((each for each in own if not own[each]), key=lambda each: scores[place, each])
        return piece if not own[piece] or scores[place, piece] - own[piece] > scores[place, written] else written

    return [[position for each in pieces for position in chosen(*each)] for pieces in divided]


def _pieces(
    path: Sequence[int], cuts: Sequence[int], symbols: Sequence[int], members: Sequence[set[int]]
) -> list[tuple[Place, Piece]]:
    """Some engine has a text of its own for the place of each piece."""
    stops = [(0, 0)]
    for place, (before, position) in enumerate(pairwise(path), 1):
        cut = cuts[position]
        if cut > stops[-1][1] and symbols[before] == symbols[position - 1] and members[cut] & members[stops[-1][1]]:
            stops.append((place, cut))
    stops.append((len(path), len(members) - 1))
    return [((first, last), tuple(path[start:end])) for (start, first), (end, last) in pairwise(stops)]
