"""What kind of token a spelling is."""

import html
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import regex

from combo.base.text.scripts import UNSPACED_CHARACTERS
from combo.base.text.tokens import TokenKind, token_kind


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

_TAG_NAME = re.compile(r"</?[\w:.-]+")
_UNSPACED = regex.compile(f"[{UNSPACED_CHARACTERS}]")


class Shape(NamedTuple):
    kind: Kind
    mark: str = ""
    """For a quote or bracket its character, for a tag `<name` or `</name`, else empty."""
    opens: bool = False
    closes: bool = False
    verbatim: bool = False
    """A tag, placeholder or URL."""
    numeric: bool = False
    capital: bool = False
    style: str = ""
    """Its quotation mark or apostrophe, of which a text should keep to one kind."""


@lru_cache(maxsize=1 << 15)
def shape_of(token: str) -> Shape:
    kind = token_kind(token)
    if kind is TokenKind.TAG:
        name = "" if token.endswith("/>") else _TAG_NAME.findall(token)[0].lower()
        closes = token[1] == "/"
        return Shape(Kind.OTHER, name, opens=bool(name) and not closes, closes=closes, verbatim=True)
    if kind.verbatim:
        return Shape(Kind.WORD, verbatim=True)
    plain = html.unescape(token) if token[0] == "&" else token
    if plain[:1] == "_" or token_kind(plain[:1]) is not TokenKind.MARK:
        return Shape(
            Kind.UNSPACED if _UNSPACED.match(plain) else Kind.WORD,
            numeric=any(map(str.isdecimal, plain)),
            capital=plain[0].isupper(),
            style=next((mark for mark in _APOSTROPHES if mark in token), ""),
        )
    opens, closes = plain in CLOSERS, plain in _CLOSING
    return Shape(
        Kind.STOP if plain in _STOPS else Kind.PAUSE if plain in _PAUSES else Kind.OTHER,
        mark=plain if opens or closes else "",
        opens=opens,
        closes=closes,
        style=token if plain in _QUOTES else "",
    )


def partners_of(mark: str) -> list[str]:
    return [f"</{mark[1:]}"] if mark.startswith("<") else list(CLOSERS.get(mark, ""))
