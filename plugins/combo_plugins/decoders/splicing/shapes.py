"""What kind of token a spelling is."""

import html
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import regex

from combo.base.text.scripts import UNSPACED_CHARACTERS
from combo.base.text.tokens import PLACEHOLDER, TAG, URL


class Kind(IntEnum):
    WORD = 0
    """Numbers, placeholders and URLs too."""
    UNSPACED = 1
    """A character of a script without spaces, which may be only part of a word."""
    STOP = 2
    PAUSE = 3
    OTHER = 4


SHORT_WORD = 3
"""Letters. A longer word is taken to carry meaning, so that adding or losing one matters."""

_STOPS = frozenset(".!?…。！？।؟۔։።")
_PAUSES = frozenset(",;:，、；：،؛")
_BRACKETS = "()[]{}（）【】「」『』《》〈〉〔〕［］"
CLOSERS = {
    **dict(zip(_BRACKETS[::2], _BRACKETS[1::2], strict=True)),
    **{'"': '"', "“": "”", "„": "“”", "”": "”", "«": "»", "»": "«"},
    **{"'": "'", "‘": "’", "‚": "‘’", "‹": "›", "›": "‹"},
    **{"¿": "?", "¡": "!"},
}
"""For each opening mark, those that close it in some language."""
_QUOTES = frozenset('"“”„«»「」')
_APOSTROPHES = ("'", "’", "&apos;", "&#39;", "&#x27;")
_CLOSING = frozenset("".join(CLOSERS.values()))
MAY_STRAY = frozenset("'’?!")
"""Closing marks that have another use."""

_TAG = regex.compile(TAG)
_TAG_NAME = re.compile(r"</?[\w:.-]+")
_VERBATIM = regex.compile(f"{URL}|{PLACEHOLDER}", regex.V1)
_UNSPACED = regex.compile(f"[{UNSPACED_CHARACTERS}]")


class Shape(NamedTuple):
    kind: Kind
    mark: str
    """For a quote or bracket its character, for a tag `<name` or `</name`, else empty."""
    opens: bool
    closes: bool
    verbatim: bool
    """A tag, placeholder or URL."""
    numeric: bool
    capital: bool
    style: str = ""
    """Its quotation mark or apostrophe, of which a text should keep to one kind."""


@lru_cache(maxsize=1 << 15)
def shape_of(token: str) -> Shape:
    if token[0] == "<" and _TAG.fullmatch(token):
        name = "" if token.endswith("/>") else _TAG_NAME.findall(token)[0].lower()
        return Shape(Kind.OTHER, name, bool(name) and token[1] != "/", token[1] == "/", True, False, False)
    if not token.isalpha() and _VERBATIM.fullmatch(token):
        return Shape(Kind.WORD, "", False, False, True, False, False)
    plain = html.unescape(token) if token[0] == "&" else token
    if plain[:1].isalnum() or plain[:1] == "_":
        apostrophe = next((mark for mark in _APOSTROPHES if mark in token), "")
        kind = Kind.UNSPACED if _UNSPACED.match(plain) else Kind.WORD
        return Shape(
            kind, "", False, False, False, any(map(str.isdecimal, plain)), plain[0].isupper(), apostrophe
        )
    kind = Kind.STOP if plain in _STOPS else Kind.PAUSE if plain in _PAUSES else Kind.OTHER
    opens, closes = plain in CLOSERS, plain in _CLOSING
    return Shape(
        kind, plain * (opens or closes), opens, closes, False, False, False, token * (plain in _QUOTES)
    )


def partners_of(mark: str) -> list[str]:
    return [f"</{mark[1:]}"] if mark.startswith("<") else list(CLOSERS.get(mark, ""))
