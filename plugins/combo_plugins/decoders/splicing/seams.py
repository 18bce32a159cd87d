"""Where two engines' words may meet, and the space between them. Both come from the engines' own text."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Indices, Vector
from combo.base.ngrams import Numbered
from combo_plugins.decoders.splicing.shapes import MAY_STRAY, Kind, partners_of, shape_of

OPENS, CLOSES, STRAYS = 1, 2, 4
"""Role in sentences.hpp."""
AFTER_WORD, AFTER_PAUSE, AT_START = 1, 2, 4
"""What a token gives to the next one, or can take from the one before, at a seam that no engine wrote."""


class Seams:
    """Each array has an entry for each position of `spellings`, the sentences to splice."""

    def __init__(self, spellings: Numbered, texts: Sequence[str], confidence: Vector) -> None:
        symbols, bounds = spellings.symbols, spellings.offsets.tolist()
        self.shapes = [shape_of(token) for token in spellings.vocabulary]
        self.tokens = [spellings.vocabulary[symbol] for symbol in symbols.tolist()]
        self._gaps = [
            gap
            for text, (start, end) in zip(texts, pairwise(bounds), strict=True)
            for gap in _gaps(text, self.tokens[start:end])
        ]
        self._first = np.zeros(len(symbols), dtype=bool)
        self._first[bounds[:-1]] = True
        self._spaced = np.array(list(map(bool, self._gaps))) & ~self._first
        self.kinds = np.array([shape.kind for shape in self.shapes])[symbols]
        self._number_marks(symbols)
        self._find_joins(symbols)
        self._find_styles(spellings)
        self._choose_gaps(symbols * 8 + self.roles, confidence[spellings.owners])

    def text(self, positions: Sequence[int]) -> str:
        forms, usual = self._forms, self._usual
        pieces = [self.tokens[positions[0]]]
        for before, position in pairwise(positions):
            gap = usual.get((forms[before], forms[position]))
            pieces += self._new_gap(before, position) if gap is None else gap, self.tokens[position]
        return "".join(pieces)

    def _number_marks(self, symbols: Indices) -> None:
        """A mark that can both open and close does what the spaces around it suggest, or else what it is for."""
        numbers = {mark: n for n, mark in enumerate(dict.fromkeys(s.mark for s in self.shapes if s.mark))}
        self.partners = [
            (n, numbers[other])
            for mark, n in numbers.items()
            for other in partners_of(mark)
            if other in numbers
        ]
        self.marks = np.array([numbers.get(shape.mark, -1) for shape in self.shapes])[symbols]
        roles = [
            (OPENS if s.opens else 0) | (CLOSES if s.closes else 0) | (STRAYS if s.mark in MAY_STRAY else 0)
            for s in self.shapes
        ]
        self.roles = np.array(roles)[symbols]
        free = np.append(self._spaced | self._first, True)
        for position in np.flatnonzero(self.roles & (OPENS | CLOSES) == OPENS | CLOSES).tolist():
            before, after = free[position] or self.roles[position - 1] & ~STRAYS == OPENS, free[position + 1]
            category = unicodedata.category(self.shapes[symbols[position]].mark)
            if before and not after:
                self.roles[position] &= ~CLOSES
            elif not before and (after or self.kinds[position + 1] >= Kind.STOP):
                self.roles[position] &= ~OPENS
            elif category in ("Pi", "Pf"):
                self.roles[position] &= ~(CLOSES if category == "Pi" else OPENS)

    def _find_joins(self, symbols: Indices) -> None:
        """A new seam keeps the case of a sentence's first word. It never touches a quote, a bracket, a tag or a
        script without spaces, and never joins two punctuation marks.
        """
        word, pause = self.kinds == Kind.WORD, self.kinds == Kind.PAUSE
        self.gives = np.where(
            pause & _following(word & self._spaced, False), AFTER_PAUSE, np.where(word, AFTER_WORD, 0)
        )
        before = np.where(self._first, Kind.STOP, np.roll(self.kinds, 1))
        capital = np.array([shape.capital for shape in self.shapes])[symbols]
        inside = word & self._spaced & ((before == Kind.WORD) | (before == Kind.PAUSE) & ~capital)
        ending = (pause | (self.kinds == Kind.STOP)) & (before == Kind.WORD)
        starting = word & capital & (before == Kind.STOP)
        self.takes = np.zeros(len(symbols), dtype=int)
        self.takes[inside] = AFTER_WORD | AFTER_PAUSE
        self.takes[ending] = AFTER_WORD
        self.takes[starting] = AT_START

    def _find_styles(self, spellings: Numbered) -> None:
        """A splice's kinds of quote must all be in one sentence, and so must its kinds of apostrophe."""
        kinds = np.array([shape.style for shape in self.shapes])[spellings.symbols]
        bits = 1 << spellings.owners % 31
        self.styles = np.full(len(kinds), -1)
        for style in set(kinds.tolist()) - {""}:
            self.styles[kinds == style] = np.bitwise_or.reduce(bits[kinds == style])

    def _choose_gaps(self, forms: Indices, weights: Vector) -> None:
        """Most engines decide, so that one whose output is tokenised leaves no space before a comma."""
        tight = np.where(self._first, 0, np.where(self._spaced, -weights, weights))
        closing = (self.kinds == Kind.STOP) | (self.kinds == Kind.PAUSE) | (self.roles == CLOSES)
        clings_left = closing & (np.bincount(forms, tight)[forms] > 0)
        clings_right = (self.roles == OPENS) & (np.bincount(forms, _following(tight, 0))[forms] > 0)
        plain = (self.kinds <= Kind.UNSPACED) | (self.marks < 0)
        stuck = clings_left & np.roll(self.kinds <= Kind.UNSPACED, 1) | np.roll(clings_right, 1) & plain
        self._forms, self._clings_left = forms.tolist(), clings_left
        votes: dict[tuple[int, int, str], float] = {}
        seen = zip(
            np.roll(forms, 1).tolist(),
            self._forms,
            self._gaps,
            stuck.tolist(),
            weights.tolist(),
            self._first.tolist(),
            strict=True,
        )
        for before, form, gap, is_stuck, weight, first in seen:
            if not first:
                key = before, form, "" if is_stuck else gap
                votes[key] = votes.get(key, 0.0) + weight
        self._usual = {(before, form): gap for before, form, gap in sorted(votes, key=votes.__getitem__)}

    def _new_gap(self, before: int, position: int) -> str:
        if self._clings_left[position]:
            return ""
        follows_mark = (
            self.marks[before] >= 0 and before + 1 < len(self._gaps) and not self._first[before + 1]
        )
        return self._gaps[before + 1 if follows_mark else position]


def _gaps(text: str, tokens: Sequence[str]) -> list[str]:
    """The white space before each token."""
    gaps, end = [], 0
    for token in tokens:
        start = text.index(token, end)
        gaps.append(text[end:start])
        end = start + len(token)
    return gaps


def _following(values: NDArray[Any], last: float) -> NDArray[Any]:
    return np.append(values[1:], last)
