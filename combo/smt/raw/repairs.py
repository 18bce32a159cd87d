"""Repairs of what the search lost or moved: placeholders, URLs, numbers, quotation marks and brackets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from combo.smt.raw.pieces import LITERAL, NUMBER, WORDLIKE, shape_of
from combo.smt.raw.quotes import PAIRS

Links = Sequence[tuple[int, int]]
Span = tuple[int, int]
Origins = list[list[int]]
"""For each target word, the source words that it is linked to."""

_BRACKETS = ("()", "[]", "（）")


def origins_of(links: Links, size: int) -> Origins:
    origins: Origins = [[] for _ in range(size)]
    for origin, place in links:
        origins[place].append(origin)
    return origins


def restore_literals(source: Sequence[str], words: Sequence[str], links: Links) -> tuple[list[str], Links]:
    """With each literal as often as the source has it, and both ends of each quotation.

    A table learned from misaligned text can lose or swap them.
    """
    origins = origins_of(sorted(links), len(words))
    words = _restore_numbers(source, words, origins)
    literals = {word for word in (*source, *words) if shape_of(word) == LITERAL}
    for pair in PAIRS.values():
        if len(_marks(words, pair)) % 2 and not len(_marks(source, pair)) % 2:
            literals.update(pair)
    missing = [origin for origin, word in enumerate(source) if word in literals]
    wrong = []
    linked_first = sorted(range(len(words)), key=lambda at: words[at] not in (source[i] for i in origins[at]))
    for place in linked_first:
        if (word := words[place]) in literals:
            if same := [origin for origin in missing if source[origin] == word]:
                origins[place] = [next((origin for origin in same if origin in origins[place]), same[0])]
                missing.remove(origins[place][0])
            else:
                wrong.append(place)
    wrong.sort()
    for place, origin in zip(wrong, missing, strict=False):
        words[place], origins[place] = source[origin], [origin]
    for place in reversed(wrong[len(missing) :]):
        del words[place], origins[place]
    for origin in missing[len(wrong) :]:
        earlier = [
            (each, place + 1) for place, found in enumerate(origins) for each in found if each < origin
        ]
        place = max(earlier, default=(0, 0))[1]
        words.insert(place, source[origin])
        origins.insert(place, [origin])
    return words, [(origin, place) for place, found in enumerate(origins) for origin in found]


def _restore_numbers(source: Sequence[str], words: Sequence[str], origins: Origins) -> list[str]:
    """A number may be spelled out or change its separators, but not turn into another number."""
    in_source, in_target = (Counter(map(_digits, side)) for side in (source, words))
    restored = list(words)
    for place, word in enumerate(words):
        if (digits := _digits(word)) and not in_source[digits]:
            lost = (source[origin] for origin in origins[place] if not in_target[_digits(source[origin])])
            restored[place] = next(filter(_digits, lost), word)
    return restored


def _digits(word: str) -> str:
    return "".join(str(int(each)) for each in word if each.isdecimal()) if shape_of(word) == NUMBER else ""


def enclosures(source: Sequence[str]) -> dict[str, list[Span]]:
    """The spans of each pair of marks. Brackets that do not nest in the source are left as they are translated."""
    pairs = [*PAIRS.values(), *(pair for pair in _BRACKETS if _nests(source, pair))]
    return {pair: _spans(source, pair) for pair in pairs}


def reorder_marks(
    source: Mapping[str, list[Span]], words: list[str], links: Links
) -> tuple[list[str], Links]:
    """With each pair of marks in order, and around at least one of the words that it is around in the source."""
    for pair, source_spans in source.items():
        if pair[0] not in words and pair[1] not in words:
            continue
        words = _in_turns(words, pair)
        spans = _spans(words, pair)
        if len(spans) != len(source_spans):
            continue
        places: dict[int, float] = {}
        for (start, end), (first, last) in zip(source_spans, spans, strict=True):
            inside = [j for i, j in links if start < i < end and shape_of(words[j]) in WORDLIKE]
            if inside and not any(first < place < last for place in inside):
                places |= {first: min(inside) - 0.4, last: max(inside) + 0.4}
        if places:
            order = [old for _, old in sorted((places.get(old, old), old) for old in range(len(words)))]
            moved = {old: new for new, old in enumerate(order)}
            words = _in_turns([words[old] for old in order], pair)
            links = [(i, moved[j]) for i, j in links]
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


def _spans(words: Sequence[str], pair: str) -> list[Span]:
    """Of the innermost pairs."""
    return [(a, b) for a, b in pairwise(_marks(words, pair)) if words[a] + words[b] == pair]
