"""Where whole sentences, clauses and closed spans can be exchanged. docs/combine/splicing.md has the rules."""

import re
import struct
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.base.text.tokens import spans
from combo_plugins.decoders.splicing._cuts import find_cuts
from combo_plugins.decoders.splicing.shapes import CLOSERS, SHORT_WORD, Kind, Shape, shape_of

Level = Literal["sentence", "clause", "span"]

_LOWER, _CAPITAL, _ABBREVIATION, _DOT, _TERM, _NUMERIC, _LETTER = (1 << bit for bit in range(7))
_STEM, _ENDING, _LONG_WORD = 5, 2, 6
_FAMILIES = {
    **{closers[0]: mark for mark, closers in CLOSERS.items()},
    **{mark: mark for mark in CLOSERS},
    **dict.fromkeys('"“”„«»', '"'),
    **dict.fromkeys("'‘’‚‹›¿?¡!", ""),
}
"""Single quotes are left out, since they serve as apostrophes too."""
_FIRST_IDEOGRAPH = "\u3400"
_DASHES = "–—"
_SPACES_PART_CLAUSES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]")
"""Thai, Lao, Burmese and Khmer."""
_BREAK = re.compile("\r\n|[\n\r\v\f\x85\u2028\u2029]")


def cuts_of(spellings: Numbered, texts: Sequence[str], smallest: Level) -> Indices:
    """[text, cut]: the position after the cut, or -1 where the text lacks it. Texts that share one can be joined there.

    All share the first cut, which is the start, and the last, which is the end.
    """
    gaps = np.zeros(len(spellings.symbols), dtype=np.int32)
    for place, text in enumerate(texts):
        if not text.isprintable() or (not text.isascii() and _SPACES_PART_CLAUSES.search(text)):
            start, end = spellings.offsets[place : place + 2].tolist()
            gaps[start:end] = _gaps(
                text, [spellings.vocabulary[each] for each in spellings.symbols[start:end]]
            )
    traits = b"".join(map(_traits, spellings.vocabulary))
    cuts = find_cuts(spellings.symbols, spellings.offsets, traits, gaps, get_args(Level).index(smallest))
    starts = np.flatnonzero(cuts >= 0)
    places = np.full((len(texts), cuts.max() + 2), -1)
    places[np.searchsorted(spellings.offsets, starts, "right") - 1, cuts[starts]] = starts
    places[:, -1] = spellings.offsets[1:]
    return places


def line_breaks(text: str) -> int:
    return 0 if text.isprintable() else len(_BREAK.findall(text))


def _gaps(text: str, tokens: Sequence[str]) -> list[int]:
    """Gap in boundaries.hpp."""
    gaps, done = [], 0
    for start, end in spans(text, tokens):
        breaks = line_breaks(text[done:start])
        is_pause = 0 < done < start and all(map(_SPACES_PART_CLAUSES.match, text[done - 1] + text[start]))
        gaps.append(1 + breaks if breaks else int(is_pause))
        done = end
    return gaps


@lru_cache(maxsize=1 << 15)
def _traits(token: str) -> bytes:
    """Traits in boundaries.hpp."""
    shape, word = shape_of(token), fold(token)
    is_word = shape.kind is Kind.WORD
    is_fixed = shape.verbatim or shape.numeric
    is_content = is_word and len(word) > SHORT_WORD
    flags = (
        _LOWER * token[0].islower()
        | _CAPITAL * shape.capital
        | _ABBREVIATION
        * (is_word and (len(token) < 2 or (len(token) < 4 and (shape.capital or shape.numeric))))
        | _DOT * (token == ".")
        | _TERM * (shape.kind is Kind.UNSPACED or (is_content and (shape.capital or len(word) >= _LONG_WORD)))
        | _NUMERIC * shape.numeric
        | _LETTER * (token < _FIRST_IDEOGRAPH)
    )
    stem = word if is_fixed else word[:_STEM] if is_content else ""
    is_free = is_word and not is_fixed and len(word) >= _LONG_WORD
    frame = f"{shape.capital} {word[-_ENDING:]}" if is_free else word
    kind = Kind.PAUSE if token in _DASHES else shape.kind
    return struct.pack("6I", _hash(word), _hash(stem), kind, flags, _hash(_family(shape)), _hash(frame))


def _family(shape: Shape) -> str:
    return shape.mark.replace("/", "") if shape.verbatim else _FAMILIES.get(shape.mark, "")


def _hash(text: str) -> int:
    return zlib.crc32(text.encode(errors="surrogatepass"))
