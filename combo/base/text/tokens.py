"""One tokeniser for all scripts. Every token is a stretch of the text, exactly as written."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import cache, lru_cache

import regex

from combo.base.text.scripts import UNSPACED_CHARACTERS
from combo.base.text.structure.patterns import ENTITY, NUMBER, PLACEHOLDER, TAG, URL

# Scripts without spaces go by grapheme, as do emoji; a keycap starts with a digit but is an emoji.
_LETTERS = rf"[[\p{{L}}\p{{N}}_]--[{UNSPACED_CHARACTERS}ℹ]][[\w\p{{N}}]--[{UNSPACED_CHARACTERS}]]*"
_JOINER = r"[-'’‐‑\xad]|&apos;|&\#39;|&\#x27;|(?<=\d)[.,:٫٬](?=\d)"
_WORD = rf"{_LETTERS}(?:(?:{_JOINER}){_LETTERS})*"
# To find where a flag ends, \X counts back to the start of the row of flags. So it gets only the row's last.
_GRAPHEME = r"[\U0001f1e6-\U0001f1ff]{2}(?=[\U0001f1e6-\U0001f1ff])|(?=\S)\X"

_TOKEN = regex.compile(rf"{URL}|{_WORD}|{TAG}|{PLACEHOLDER}|{ENTITY}|{_GRAPHEME}", regex.V1)
_LATE_SCRIPT = re.compile("[^\0-\u0dff\u2000-\u206f]")
_LONGEST_REMEMBERED = 20
_MAY_SPAN_SPACES = re.compile(r"<[A-Za-z]|\{[{% ]|\{\w+, (?:number|date|time)")


class TokenKind(Enum):
    TAG = auto()
    PLACEHOLDER = auto()
    URL = auto()
    """An e-mail address too."""
    NUMBER = auto()
    MARK = auto()
    """Punctuation or a symbol: it has no letter or digit."""
    WORD = auto()

    @property
    def verbatim(self) -> bool:
        """Whether a translation must carry the token over unchanged."""
        return self in (TokenKind.TAG, TokenKind.PLACEHOLDER, TokenKind.URL)


@cache
def _kinds() -> regex.Pattern[str]:
    pattern = f"(?P<TAG>{TAG})|(?P<PLACEHOLDER>{PLACEHOLDER})|(?P<URL>{URL})|(?P<NUMBER>{NUMBER})"
    return regex.compile(pattern, regex.V1)


def token_kind(token: str) -> TokenKind:
    """What a token is."""
    if token.isalpha():
        return TokenKind.WORD
    if (found := _kinds().fullmatch(token)) and found.lastgroup:
        return TokenKind[found.lastgroup]
    return TokenKind.WORD if any(map(str.isalnum, token)) else TokenKind.MARK


def tokenize(text: str) -> list[str]:
    """Words, numbers, punctuation marks, and tags, placeholders and URLs whole."""
    if may_span_spaces(text):
        return _TOKEN.findall(text)
    tokens = []
    # Most words are plain letters of an alphabet that comes before the first script without spaces.
    is_plain = text.isascii() or not _LATE_SCRIPT.search(text)
    for chunk in text.split():
        if chunk.isalpha() and (is_plain or max(chunk) < "\u0e00"):
            tokens.append(chunk)
        else:
            tokens += _TOKEN.findall(chunk) if len(chunk) > _LONGEST_REMEMBERED else _short_tokens(chunk)
    return tokens


@lru_cache(maxsize=1 << 12)
def _short_tokens(chunk: str) -> list[str]:
    return _TOKEN.findall(chunk)


def may_span_spaces(text: str) -> bool:
    """Whether a token of the text could hold a space, as a tag with attributes does."""
    return ("<" in text or "{" in text) and bool(_MAY_SPAN_SPACES.search(text))


def spans(text: str, tokens: Iterable[str]) -> list[tuple[int, int]]:
    """Where each of the text's tokens starts and ends."""
    found, end = [], 0
    for token in tokens:
        start = text.index(token, end)
        end = start + len(token)
        found.append((start, end))
    return found
