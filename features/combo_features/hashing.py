"""N-grams as numbers that are the same in every process, so that a table of them needs no vocabulary."""

from functools import lru_cache
from zlib import crc32

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Ragged, Vector, fold

_ODD = np.uint64(0x9E3779B97F4A7C15)


def word_keys(segment: Segment) -> Indices:
    """One for each token of all hypotheses, the same in upper and lower case. Use through `segment.cached`."""
    tokens = segment.spellings
    return joined(np.fromiter(map(_key, tokens.vocabulary), np.uint64), np.uint64(0))[tokens.symbols]


@lru_cache(maxsize=1 << 16)
def _key(token: str) -> int:
    return crc32(fold(token).encode(errors="replace"))


def pair_keys(segment: Segment, step: int = -1) -> Indices:
    """Of each token with the one before it, or with step 1 after it."""
    keys = segment.cached(word_keys)
    return joined(keys, Ragged(segment.spellings.offsets).shifted(keys, step))


def letter_keys(segment: Segment) -> tuple[list[Indices], Indices]:
    """Of the 2, 3 and 4 characters that end at each place, with where each hypothesis's keys start."""
    texts = [f"   {' '.join(tokens)} " for tokens in segment.tokens]  # The spaces keep the texts apart.
    codes = np.frombuffer("".join(texts).encode("utf-32-le", "replace"), np.uint32).astype(np.uint64)
    offsets = np.cumsum([0, *map(len, texts)])
    keys: list[Indices] = [codes]
    for _ in range(3):
        keys.append(joined(np.roll(keys[-1], 1), codes))
    inside = np.ones(len(codes), bool)
    inside[offsets[:-1, None] + np.arange(3)] = False
    return [each[inside] for each in keys[1:]], offsets - 3 * np.arange(len(offsets))


def joined(first: Indices, second: Indices | np.uint64) -> Indices:
    """A key for two keys in order. Its high bits are the best mixed."""
    return ((first ^ (first >> np.uint64(29))) * _ODD + second + np.uint64(1)) * _ODD


def look_up(keys: Indices, table: Indices, values: Vector | Indices) -> Vector:
    """The value of each key in a sorted table, or 0."""
    if not len(table):
        return np.zeros(len(keys))
    order, places = keys.argsort(), np.empty(len(keys), int)  # Searching in order spares the cache.
    places[order] = np.searchsorted(table, keys[order]).clip(max=len(table) - 1)
    return np.where(table[places] == keys, values[places], 0.0)
