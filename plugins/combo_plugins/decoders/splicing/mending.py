"""Mending a word-level splice: a unit of it that is unsound, or gains too little, gives way to an engine's own."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from combo.base.arrays import Vector
from combo_plugins.decoders.splicing.cuts import cuts_of
from combo_plugins.decoders.splicing.grammar import Grammar, Rival, token_of
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.seams import STRAYS

Piece = tuple[int, ...]
"""Positions among the inputs' tokens."""
Place = tuple[int, int]
"""The cuts before and after a piece."""

_SLACK = 400
"""Tokens. An engine whose nearest cuts lie this much further out says nothing of a piece."""


class Mender:
    def __init__(self, inputs: Inputs, texts: Sequence[str], language: str | None) -> None:
        self._language, spellings = language, inputs.spellings
        places = cuts_of(spellings, texts, "clause")
        self._cuts = {position: cut for own in places[:, :-1].tolist() for cut, position in enumerate(own)}
        self._symbols = spellings.symbols.tolist()
        self._tokens = list(map(token_of, inputs.seams.tokens))
        self._places: list[list[int]] = places.T.tolist()
        self._before: list[list[int]] = np.maximum.accumulate(places, axis=1).T.tolist()
        later = np.where(places < 0, len(self._symbols), places)[:, ::-1]
        self._after: list[list[int]] = np.minimum.accumulate(later, axis=1)[:, ::-1].T.tolist()
        self._members = [{text for text, position in enumerate(own) if position >= 0} for own in self._places]
        self._pairs = (inputs.seams.marks >= 0) & (inputs.seams.roles & STRAYS == 0)
        before = np.append(0, self._pairs.cumsum())
        self._open: list[int] = ((before[:-1] - before[spellings.offsets[spellings.owners]]) % 2).tolist()
        """Whether an odd number of quotes, brackets and tags stands before a position in its sentence."""
        self._off_voice, self._trusted = (inputs.seams.styles == 0).tolist(), inputs.trusted.tolist()

    def __call__(
        self, paths: Sequence[Sequence[int]], score: Callable[[Sequence[Piece]], Vector], margin: float
    ) -> list[list[int]]:
        """A path for each. A sound piece of one may stand in for an unsound piece of another."""
        divided = list(map(self._pieces, paths))
        found: dict[Place, list[Piece]] = {}
        for place, piece in dict.fromkeys(each for pieces in divided for each in pieces):
            found.setdefault(place, []).append(piece)
        costs = {place: self._costs(place, pieces, margin) for place, pieces in found.items()}
        scores = iter(score([piece for own in costs.values() for piece in own]).tolist())
        chosen = {}
        for place, own in costs.items():
            net = {piece: next(scores) - cost for piece, cost in own.items()}
            best = max(net, key=net.__getitem__)
            written = max((piece for piece, cost in own.items() if not cost), key=net.__getitem__)
            for piece in found[place]:
                is_kept = piece in own and (not (margin and own[piece]) or net[piece] > net[written])
                chosen[place, piece] = piece if is_kept else written if piece in own else best
        return [[position for each in pieces for position in chosen[each]] for pieces in divided]

    def _pieces(self, path: Sequence[int]) -> list[tuple[Place, Piece]]:
        """Some engine has a text of its own for the place of each."""
        stops, members = [(0, 0)], self._members
        is_open = (self._pairs[path].cumsum() % 2).tolist()
        for place, (before, position) in enumerate(pairwise(path), 1):
            cut, last = self._cuts.get(position, 0), stops[-1][1]
            if cut <= last or not members[cut] & members[last]:
                continue
            if (
                self._symbols[before] == self._symbols[position - 1]
                and is_open[place - 1] == self._open[position]
            ):
                stops.append((place, cut))
        stops.append((len(path), len(members) - 1))
        return [((first, last), tuple(path[start:end])) for (start, first), (end, last) in pairwise(stops)]

    def _costs(self, place: Place, pieces: Sequence[Piece], margin: float) -> dict[Piece, float]:
        """The engines' own pieces at no cost, and the sound ones among the rest at the margin."""
        first, last = place
        texts = sorted(self._members[first] & self._members[last])
        own = [tuple(range(self._places[first][text], self._places[last][text])) for text in texts]
        parity = self._pairs[list(pieces[0])].sum() % 2
        paired = [each for each in own if self._pairs[each[0] : each[-1] + 1].sum() % 2 == parity] or own
        voiced = [each for each in paired if not any(self._off_voice[each[0] : each[-1] + 1])] or paired
        costs = dict.fromkeys(voiced, 0.0)
        written = [self._symbols[each[0] : each[-1] + 1] for each in own]
        grammar = None
        for piece in pieces:
            if [self._symbols[position] for position in piece] in written:
                costs[piece] = 0.0
            else:
                grammar = grammar or Grammar(self._rivals(place, max(map(len, own))), self._language)
                if grammar.allows([self._tokens[position] for position in piece]):
                    costs[piece] = margin or 1e-12
        return costs

    def _rivals(self, place: Place, size: int) -> list[Rival]:
        first, last = place
        bounds = enumerate(zip(self._before[first], self._after[last], strict=True))
        return [
            Rival(
                self._tokens[start:end],
                text in self._members[first],
                text in self._members[last],
                self._trusted[text],
            )
            for text, (start, end) in bounds
            if end - start <= size + _SLACK
        ]
