"""Faults of a sentence pair that show without any model (Denkowski et al. 2012, sections 2.1 and 2.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import regex

from combo.base.text.normalize import is_blank
from combo.base.text.scripts import letters_of

SIDES = ("source", "target")

_DAMAGED = regex.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f-\x84\x86-\x9f\ufffd\p{Cs}]")
_LETTER = regex.compile(r"\p{L}")
_LATIN_WORD = regex.compile(r"[\p{Latin}0-9]+(?:[-./:@_?=&#]+[\p{Latin}0-9]+)*")
_DENSE_SCRIPTS = ("Han", "Japanese", "Hangul")
"""One of their characters says as much as about three letters."""
_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}…]")
_LONGEST_WORD = 70
_LEAST_SCRIPT_SHARE = 0.2
_LEAST_COPIED_SHARE = 0.9


class Fault(NamedTuple):
    reason: str
    detail: str


class Split(NamedTuple):
    """A pair, as written and as words in lower case."""

    texts: tuple[str, str]
    words: tuple[list[str], list[str]]


@dataclass(frozen=True)
class Rules:
    most_tokens: int
    scripts: Sequence[str | None]

    def __call__(self, pair: Split) -> Fault | None:
        for side, text, words in zip(SIDES, *pair, strict=True):
            if not words or is_blank(text):
                return Fault("empty", f"the {side} is empty")
            if found := _DAMAGED.search(text):
                return Fault("characters", f"the {side} has the character U+{ord(found[0]):04X}")
            if len(words) > self.most_tokens:
                return Fault("long", f"the {side} has {len(words):,} tokens")
            if len(longest := max(words, key=len)) > _LONGEST_WORD and longest.isalnum():
                return Fault("long", f"the {side} has a word of {len(longest):,} characters")
        if _is_copy(*pair.words):
            return Fault("copy", "the two sides have the same words")
        for place, script in enumerate(self.scripts):
            if script and not _is_in_script(pair, place, script):
                return Fault("script", f"the {SIDES[place]} is not in the {script} script")
        return None


def own_text(pair: Split, side: int) -> str:
    """One side without the names, codes and addresses in Latin letters that the other side has too."""
    shared = set(_LATIN_WORD.findall(pair.texts[1 - side].casefold()))

    def kept(found: regex.Match[str]) -> str:
        word = found[0]
        is_ordinary = word.isalpha() and word.islower()
        return word if is_ordinary or word.casefold() not in shared else ""

    return _LATIN_WORD.sub(kept, pair.texts[side])


def _is_in_script(pair: Split, side: int, script: str) -> bool:
    text = pair.texts[side]
    if script == "Latin" and text.isascii():
        return True
    inside = len(_script(script).findall(text))
    if inside >= _LEAST_SCRIPT_SHARE * len(_LETTER.findall(text)):
        return True
    outside = len(_LETTER.findall(_script(script).sub("", own_text(pair, side))))
    if script in _DENSE_SCRIPTS:
        inside *= 3
    return inside > 0 and inside >= _LEAST_SCRIPT_SHARE * (inside + outside)


def unfinished(pair: Split) -> int | None:
    """The side that stops at a word or a comma while the other ends its sentence."""
    for side in (0, 1):
        last, other = pair.words[side][-1], pair.words[1 - side][-1]
        if (last[0].isalnum() or last in ",，、،") and _SENTENCE_END.match(other):
            return side
    return None


@cache
def _script(name: str) -> regex.Pattern[str]:
    return regex.compile(letters_of(name))


def _is_copy(source: list[str], target: list[str]) -> bool:
    one, other = ({word for word in side if word[:1].isalpha()} for side in (source, target))
    return len(one & other) > _LEAST_COPIED_SHARE * max(len(one), len(other))
