"""What the engines show of a unit's grammar, with no parser: which of its words need which others."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from combo.base.text.normalize import fold
from combo_plugins.decoders.splicing.shapes import SHORT_WORD, Kind, shape_of

_STEM = 4
_LONGEST = 400
"""Tokens. A longer stretch with no cut, such as a transcript, shows no clauses, and only its content is checked."""
_REACH = 3
"""Tokens, within which an inflected word is taken to agree with others."""
_AT_END, _LOST, _ADDED = "at the end of a clause", "lost inside one", "added inside one"
_PARTS_STAY_TOGETHER = ("en",)
"""Languages in which a word inside a clause seldom depends on a distant one."""


class Token(NamedTuple):
    text: str
    """Folded."""
    is_word: bool
    """Or a character of a script without spaces."""
    is_long: bool
    """Numbers and placeholders count as long."""
    is_mark: bool
    """One that ends a clause."""
    content: str
    """For a long word its stem, for a character of a script without spaces itself, and otherwise empty."""
    paradigm: str
    """The same for the forms of one word, and for some others."""


@lru_cache(maxsize=1 << 15)
def token_of(spelling: str) -> Token:
    text, shape = fold(spelling), shape_of(spelling)
    kind = shape.kind
    is_word = kind is Kind.WORD
    is_long = is_word and (len(text) > SHORT_WORD or shape.numeric or shape.verbatim)
    content = text[:_STEM] if is_long or kind is Kind.UNSPACED else ""
    return Token(
        text, kind <= Kind.UNSPACED, is_long, kind in (Kind.STOP, Kind.PAUSE), content, _paradigm(text)
    )


def _paradigm(word: str) -> str:
    """The shorter the word, the more of it is ending: der, die and das share one letter."""
    if len(word) < SHORT_WORD or not word.isalpha():
        return ""
    return word[: {3: 1, 4: 3, 5: 3}.get(len(word), _STEM)]


@dataclass
class Rival:
    """What one engine wrote for a unit."""

    tokens: Sequence[Token]
    starts_with_it: bool
    ends_with_it: bool
    """False where it has no cut there, and so these tokens reach further."""
    is_trusted: bool

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """Of each token, the last first."""
        places = defaultdict(list)
        for place in reversed(range(len(self.tokens))):
            places[self.tokens[place].text].append(place)
        return dict(places)


class Grammar:
    """Of one unit. A set of rivals is a number, with a bit for each."""

    def __init__(self, rivals: Sequence[Rival], language: str | None) -> None:
        self._rivals = rivals
        self._harmless = {_LOST} if language in _PARTS_STAY_TOGETHER else set()
        self._holders = dict[str, int]()
        self._most = Counter[str]()
        forms = defaultdict(set)
        for bit, rival in enumerate(rivals):
            for text, places in rival.places.items():
                self._holders[text] = self._holders.get(text, 0) | 1 << bit
                self._most[text] = max(self._most[text], len(places))
                forms[rival.tokens[places[0]].paradigm].add(text)
        self._inflected = {
            text
            for paradigm, own in forms.items()
            if paradigm and len(own) > 1
            for text in own
            if any(not self._holders[text] & self._holders[other] for other in own)
        }
        shared = [{token.content for token in rival.tokens} for rival in rivals if rival.is_trusted]
        self._shared = set.intersection(*shared) - {""} if shared else set()

    def allows(self, tokens: Sequence[Token]) -> bool:
        faults = (self._loses_content, self._repeats, self._disagrees, self._has_loose_part)
        return not any(fault(tokens) for fault in (faults if len(tokens) <= _LONGEST else faults[:2]))

    def _loses_content(self, tokens: Sequence[Token]) -> bool:
        return not self._shared <= {token.content for token in tokens}

    def _repeats(self, tokens: Sequence[Token]) -> bool:
        """Or has a long word that belongs to another unit."""
        counts = Counter(token.text for token in tokens if token.is_long)
        return any(count > self._most[text] for text, count in counts.items())

    def _disagrees(self, tokens: Sequence[Token]) -> bool:
        """A word that the engines inflect differently needs one that has it with the words up to the next long one."""
        for place, token in enumerate(tokens):
            if token.text not in self._inflected:
                continue
            for other in tokens[place + 1 : place + 1 + _REACH]:
                is_tied = other.is_long or other.text in self._inflected
                if is_tied and not self._holders[token.text] & self._holders.get(other.text, 0):
                    return True
                if other.is_long or other.is_mark:
                    break
        return False

    def _has_loose_part(self, tokens: Sequence[Token]) -> bool:
        """Each word needs an engine that has it, in a unit with the same parts."""
        needed = {place for place, token in enumerate(tokens) if token.is_word}
        is_whole = not needed
        for rival in self._rivals:
            if is_whole and not any(tokens[place].text in rival.places for place in needed):
                continue
            shared = _common_tokens(tokens, rival)
            differences = _differences(tokens, rival, shared) if shared else {_AT_END, _LOST}
            is_whole |= not differences
            if differences <= self._harmless:
                needed.difference_update(place for place, _ in shared)
        return bool(needed) or not is_whole


def _differences(tokens: Sequence[Token], rival: Rival, shared: Sequence[tuple[int, int]]) -> set[str]:
    """Between the tokens that the two share, where one has a part and the other has none.

    The last word of a clause is a part however short it is, since it may be a particle.
    """
    theirs = rival.tokens
    first, last = -1, len(theirs)
    if not rival.starts_with_it:
        first = next((place for place in reversed(range(shared[0][1])) if theirs[place].is_mark), first)
    if not rival.ends_with_it:
        last = next((place + 1 for place in range(shared[-1][1], last) if theirs[place].is_mark), last)
    found = set()
    for (start, their_start), (end, their_end) in pairwise([(-1, first), *shared, (len(tokens), last)]):
        if end - start == their_end - their_start == 1:
            continue
        own = [token for token in tokens[start + 1 : end] if token.is_word]
        other = [token for token in theirs[their_start + 1 : their_end] if token.is_word]
        if end == len(tokens) or tokens[end].is_mark:
            if [token.is_long for token in own[-1:]] != [token.is_long for token in other[-1:]]:
                found.add(_AT_END)
        elif not (own and other) and any(token.content for token in own or other):
            found.add(_ADDED if own else _LOST)
    return found


def _common_tokens(tokens: Sequence[Token], rival: Rival) -> list[tuple[int, int]]:
    """The places in both of a longest common subsequence (Hunt and Szymanski 1977)."""
    ends: list[int] = []
    chains: list[Any] = []
    for place, token in enumerate(tokens):
        for theirs in rival.places.get(token.text, ()):
            length = bisect_left(ends, theirs)
            if length == len(ends) or theirs < ends[length]:
                ends[length : length + 1] = [theirs]
                chains[length : length + 1] = [((place, theirs), chains[length - 1] if length else None)]
    found, chain = [], chains[-1] if chains else None
    while chain:
        pair, chain = chain
        found.append(pair)
    return found[::-1]
