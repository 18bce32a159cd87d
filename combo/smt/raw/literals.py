"""What a translation must keep: placeholders, URLs, the digits of numbers, and both ends of a quotation."""

from collections import Counter
from collections.abc import Sequence

from combo.smt.raw.pieces import LITERAL, NUMBER, shape_of
from combo.smt.raw.quotes import PAIRS

Links = Sequence[tuple[int, int]]


def restored(source: Sequence[str], words: Sequence[str], links: Links) -> tuple[list[str], Links]:
    """With each literal as often as the source has it. A table learned from misaligned text can lose or swap them."""
    origins: list[list[int]] = [[] for _ in words]
    for origin, place in sorted(links):
        origins[place].append(origin)
    words = _numbers_kept(source, words, origins)
    kept = {word for word in (*source, *words) if shape_of(word) == LITERAL}
    for pair in map(set, PAIRS.values()):
        if sum(word in pair for word in words) % 2 > sum(word in pair for word in source) % 2:
            kept |= pair
    missing = [origin for origin, word in enumerate(source) if word in kept]
    wrong = []
    linked_first = sorted(range(len(words)), key=lambda at: words[at] not in (source[i] for i in origins[at]))
    for place in linked_first:
        if (word := words[place]) in kept:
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


def _numbers_kept(source: Sequence[str], words: Sequence[str], origins: Sequence[Sequence[int]]) -> list[str]:
    """A number may be spelled out or change its separators, but not turn into another number."""
    given, made = (Counter(map(_digits, side)) for side in (source, words))
    kept = list(words)
    for place, word in enumerate(words):
        if (digits := _digits(word)) and not given[digits]:
            lost = (source[origin] for origin in origins[place] if not made[_digits(source[origin])])
            kept[place] = next(filter(_digits, lost), word)
    return kept


def _digits(word: str) -> str:
    return "".join(str(int(each)) for each in word if each.isdecimal()) if shape_of(word) == NUMBER else ""
