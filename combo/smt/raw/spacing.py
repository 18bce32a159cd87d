"""What goes between two words: nothing, a space, or a space that does not break."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from combo.smt.raw.pieces import CHARACTER, LITERAL, NUMBER, WORD, WORDLIKE, shape_of
from combo.smt.raw.quotes import CLOSING, OPENING

_LEANS_LEFT = frozenset(".,;:!?%‰…'\"/\\°²³®™،؛؟।॥։።፣") | CLOSING
_LEANS_RIGHT = frozenset("¿¡#@/\\") | OPENING
_ENOUGH = 2
"""Sightings of a pair of shapes that outweigh the general rules."""


@dataclass(frozen=True)
class Spacing:
    gaps: Mapping[str, str]
    """By two shapes with a space between them."""
    usual: str = WORD
    """The shape of most words."""

    @classmethod
    def learn(cls, seen: Counter[tuple[str, str, str]]) -> "Spacing":
        """From counts of (shape, gap, shape)."""
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        shapes: Counter[str] = Counter()
        for (left, gap, right), count in sorted(seen.items()):
            shapes[left] += count
            if LITERAL not in (left, right):
                votes[f"{left} {right}"][plain_gap(gap)] += count
        gaps = {}
        for pair, counts in votes.items():
            spaces = Counter({gap: count for gap, count in counts.items() if gap})
            if max(spaces.total(), counts[""]) >= _ENOUGH:
                gaps[pair] = spaces.most_common(1)[0][0] if spaces.total() >= counts[""] else ""
        return cls(gaps, CHARACTER if shapes[CHARACTER] > shapes[WORD] else WORD)

    def between(self, left: str, right: str) -> str:
        first, second = (WORD if shape == LITERAL else shape for shape in (shape_of(left), shape_of(right)))
        if first in (WORD, NUMBER) and second in (WORD, NUMBER):
            leans = (right[0] == "'" and right[1:].isalpha() and len(right) < 4) or left[-1] == "'"
            return "" if leans else " "
        if (gap := self.gaps.get(f"{first} {second}")) is not None:
            return gap
        if first in WORDLIKE and second in WORDLIKE:
            return "" if first == second or self.usual == CHARACTER else " "
        if self.usual == CHARACTER or first == second:
            return ""
        after = " " if first in WORDLIKE else self.gaps.get(f"{first} {self.usual}", _after(first, second))
        before = " " if second in WORDLIKE else self.gaps.get(f"{self.usual} {second}", _before(second))
        if second in WORDLIKE or first in WORDLIKE:
            return after if second in WORDLIKE else before
        if second in "?!" and first in "?!":
            return ""
        if first in OPENING or second in CLOSING:
            return after if first in OPENING else before
        return after and before


def plain_gap(gap: str) -> str:
    return gap if gap in ("", "\xa0", "\u202f") else " "


def _after(mark: str, following: str) -> str:
    category = unicodedata.category(mark[0])
    leans = mark in _LEANS_RIGHT or category == "Ps" or (category == "Sc" and following == NUMBER)
    return "" if leans or _is_wide(mark) else " "


def _before(mark: str) -> str:
    return "" if mark[0] in _LEANS_LEFT or unicodedata.category(mark[0]) == "Pe" or _is_wide(mark) else " "


def _is_wide(mark: str) -> bool:
    """Punctuation that has its own blank half."""
    return unicodedata.east_asian_width(mark[0]) in "WF" and unicodedata.category(mark[0])[0] == "P"
