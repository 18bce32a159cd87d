"""Stems: Snowball's where it has the language, and otherwise the first letters of the word."""

import re
from collections.abc import Callable
from functools import cache, lru_cache

from Stemmer import Stemmer

from combo.core.matching.shapes import SHORT, kind_of

PREFIX = 4
_SPELLED_AS = {"nb": "no", "nn": "no"}


@cache
def snowball_code(language: str | None) -> str | None:
    """What Snowball calls the language of a tag such as de or pt-BR. None if it has no stemmer for it."""
    code = re.split("[-_]", (language or "").lower())[0]
    code = _SPELLED_AS.get(code, code)
    try:
        Stemmer(code)
    except (KeyError, UnicodeError):
        return None
    return code


@cache
def stemmer(language: str | None) -> Callable[[str], str]:
    """For folded words. Numbers, marks, tags, placeholders and URLs are their own stems."""
    code = snowball_code(language)
    shorten = Stemmer(code, 0).stemWord if code else lambda word: word[:PREFIX]

    @lru_cache(maxsize=1 << 15)
    def stem(word: str) -> str:
        return shorten(word) if kind_of(word) >= SHORT else word

    return stem
