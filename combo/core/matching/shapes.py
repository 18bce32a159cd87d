"""What the artificial links know about a word."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from zlib import crc32

import numpy as np

from combo.base.arrays import Indices
from combo.base.text.tokens import TokenKind, token_kind

VERBATIM, MARK, NUMBER, SHORT, LONG = range(5)
"""The kinds of gaps.hpp. Short words are mostly function words."""

_LONGEST_SHORT = 3


def kind_of(word: str) -> int:
    kind = token_kind(word)
    if kind.verbatim:
        return VERBATIM
    if kind is TokenKind.MARK:
        return MARK
    if any(map(str.isdigit, word)):
        return NUMBER
    return SHORT if len(word) <= _LONGEST_SHORT else LONG


def shapes_of(words: Sequence[str]) -> Indices:
    """[word]: its kind, and the set of its character bigrams hashed to twice 64 bits."""
    return np.frombuffer(b"".join(map(_shape, words)), np.uint64).reshape(-1, 3)


@lru_cache(maxsize=1 << 15)
def _shape(word: str) -> bytes:
    places = {crc32(f"{a}{b}".encode(errors="replace")) % 127 for a, b in pairwise(f" {word} ")}
    return np.array(
        [kind_of(word), *divmod(sum(1 << place for place in places), 1 << 64)], np.uint64
    ).tobytes()
