"""The first letters of a word, which stand for it where a training file is too small to show all its forms."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from combo.base.text.normalize import fold

_LETTERS = 4


@lru_cache(maxsize=1 << 16)
def stem(token: str) -> str:
    """In lower case and without accents."""
    bare = "".join(c for c in unicodedata.normalize("NFD", fold(token)) if not "\u0300" <= c <= "\u036f")
    return unicodedata.normalize("NFC", bare)[:_LETTERS] or token


def stemmed(tokens: Sequence[str]) -> list[str]:
    return list(map(stem, tokens))
