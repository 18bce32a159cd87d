"""Quotation marks and brackets that strayed in the search, as rare words do."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from combo.smt.raw.literals import Links
from combo.smt.raw.pieces import WORDLIKE, shape_of
from combo.smt.raw.quotes import PAIRS

_BRACKETS = ("()", "[]", "（）")


def mended(source: Sequence[str], words: list[str], links: Links) -> tuple[list[str], Links]:
    """With each pair in order, and around at least one of the words that it was around."""
    for pair in (*PAIRS.values(), *_BRACKETS):
        if not (pair[0] in words or pair[1] in words) or (pair in _BRACKETS and not _nests(source, pair)):
            continue
        words = _in_turns(words, pair)
        given, made = _spans(source, pair), _spans(words, pair)
        places: dict[int, float] = {}
        for (start, end), (first, last) in zip(given, made, strict=True) if len(given) == len(made) else ():
            own = [j for i, j in links if start < i < end and shape_of(words[j]) in WORDLIKE]
            if own and not any(first < place < last for place in own):
                places |= {first: min(own) - 0.4, last: max(own) + 0.4}
        if places:
            order = [old for _, old in sorted((places.get(old, old), old) for old in range(len(words)))]
            moved = {old: new for new, old in enumerate(order)}
            words, links = _in_turns([words[old] for old in order], pair), [(i, moved[j]) for i, j in links]
    return words, links


def _marks(words: Sequence[str], pair: str) -> list[int]:
    return [place for place, word in enumerate(words) if word in (pair[0], pair[1])]


def _nests(words: Sequence[str], pair: str) -> bool:
    depths = [0, *accumulate(1 if words[place] == pair[0] else -1 for place in _marks(words, pair))]
    return min(depths) == depths[-1] == 0


def _in_turns(words: list[str], pair: str) -> list[str]:
    """Where an even number of marks do not open and close in order, they are made to take turns."""
    places = _marks(words, pair)
    if len(places) % 2 or _nests(words, pair):
        return words
    turns = {place: pair[turn % 2] for turn, place in enumerate(places)}
    return [turns.get(place, word) for place, word in enumerate(words)]


def _spans(words: Sequence[str], pair: str) -> list[tuple[int, int]]:
    """Of the innermost pairs."""
    return [(a, b) for a, b in pairwise(_marks(words, pair)) if words[a] + words[b] == pair]
