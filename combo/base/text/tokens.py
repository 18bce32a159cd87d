"""One tokeniser for all scripts. Every token is a stretch of the text, exactly as written."""

from collections.abc import Iterable
from enum import Enum, auto
from functools import cache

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
_MAY_SPAN_SPACES = regex.compile(r"<[A-Za-z]|\{[{% ]|\{\w+, (?:number|date|time)")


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
    for chunk in text.split():
        # Most words are plain letters of an alphabet that comes before the first script without spaces.
        if chunk.isalpha() and (chunk.isascii() or max(chunk) < "\u0e00"):
            tokens.append(chunk)
        elif chunk[-1] in ",." and (word := chunk[:-1]).isalpha() and max(word) < "\u0e00":
            tokens += word, chunk[-1]
        else:
            tokens += _TOKEN.findall(chunk)
    return tokens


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
