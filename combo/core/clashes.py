"""How the hypotheses of a segment keep to its voice."""

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.base.text.address import Marks, address_marks, forms_in, has_address
from combo.base.text.quotes import breaks_style, quote_styles
from combo.base.text.terms import term_stems
from combo.core.segment import Segment

_SPREADS = 3.0
"""What a lesser clash costs a short text, in spreads of its rivals' scores. No lead among a few is as wide."""
_SHORT = 8
"""Tokens. A longer text has more to be chosen for."""


def marks_of(segment: Segment) -> list[Marks]:
    """Of address, for each hypothesis. A decoder's are read beside the engines' own."""
    language = segment.voice.language
    return (
        address_marks(language, segment.texts) if language and has_address(language) else [[]] * len(segment)
    )


def clashes(segment: Segment, scores: Vector) -> tuple[Indices, Vector]:
    """For each hypothesis: how many clashes put it behind all that have fewer, and what the lesser ones cost it."""
    voice, usable = segment.voice, segment.usable
    grave, lesser = np.zeros(len(segment), dtype=np.int64), np.zeros(len(segment))
    if voice.quotes and any(styles := list(map(quote_styles, segment.texts))):
        broken = np.array([breaks_style(each, voice.quotes) for each in styles])
        if (usable & ~broken & [bool(each) for each in styles]).any():
            grave += broken
    if voice.address:
        forms = list(map(forms_in, segment.cached(marks_of)))
        broken = np.array([bool(each - {voice.address}) for each in forms])
        if (usable & [each == {voice.address} for each in forms]).any():
            grave += broken
        else:
            lesser += broken
    if voice.terms:
        stems = map(term_stems, segment.texts)
        lesser += [any(rival in own and kept not in own for kept, rival in voice.terms) for own in stems]
    source = segment.source or ""
    if source != source.strip() and segment.source_length <= _SHORT:
        lesser += [_ends(text) != _ends(source) for text in segment.texts]
    if not lesser.any() or not segment.voters.any():
        return grave, np.zeros(len(segment))
    spread = max(float(scores[segment.voters].std()), 1e-6)
    return grave, lesser * spread * _SPREADS * min(_SHORT / segment.smoothed_length, 1) ** 1.5


def _ends(text: str) -> tuple[bool, bool]:
    return text[:1].isspace(), text[-1:].isspace()
