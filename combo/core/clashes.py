"""How the hypotheses of a segment keep to its voice."""

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.base.text.address import Marks, address_marks, forms_in, has_address
from combo.base.text.quotes import breaks_style, quote_styles
from combo.base.text.terms import term_stems
from combo.core.segment import Segment

_SPREADS = 3.0
"""What a lesser clash costs a text that is only just not short, in spreads of its rivals' scores."""
_SHORT = 8
"""Tokens. In a short text any clash decides. A longer one has more to be chosen for."""


def marks_of(segment: Segment) -> list[Marks]:
    """Of address, for each hypothesis. A decoder's are read beside the engines' own."""
    language = segment.voice.language
    return (
        address_marks(language, segment.texts) if language and has_address(language) else [[]] * len(segment)
    )


def clashes(segment: Segment, scores: Vector) -> tuple[Indices, Vector]:
    """For each hypothesis: a tier, which puts it behind all that have a lower one, and a cost."""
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
    if not lesser.any() or not segment.voters.any() or segment.smoothed_length <= _SHORT:
        return grave * 2 + (lesser > 0), np.zeros(len(segment))
    spread = max(float(scores[segment.voters].std()), 1e-6)
    return grave * 2, lesser * spread * _SPREADS * (_SHORT / segment.smoothed_length) ** 1.5


def _ends(text: str) -> tuple[bool, bool]:
    return text[:1].isspace(), text[-1:].isspace()
