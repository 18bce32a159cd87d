"""How the hypotheses of a segment keep to its voice."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.base.issues import Issue
from combo.base.text.address import Marks, address_marks, forms_in, has_address
from combo.base.text.negation import is_negated
from combo.base.text.quotes import breaks_style, differ_in_marks, quote_styles
from combo.base.text.terms import term_stems
from combo.core.fusion import judges_scores
from combo.core.segment import Segment
from combo.core.similarity import agreement
from combo.core.voice import REPEAT, VOICE

_SPREADS = 3.0
"""What a lesser clash costs a text that is only just not short, in spreads of its rivals' scores."""
LEAST_SHARE = 0.2
"""Of the votes. What fewer systems chose may be a mistake, and is not imposed."""
_BRIEF = 0.7
_CLEAR_VERDICT = 1.5
"""In the judges' spreads."""
_COSTLY = 0.15
"""In agreement."""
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
    grave, lesser = _clashes(segment)
    if not (grave.any() or lesser.any()) or not segment.voters.any():
        return np.zeros(len(segment), dtype=np.int64), np.zeros(len(segment))
    best = int(np.where(segment.usable, scores, -np.inf).argmax())
    if grave[best] or lesser[best]:
        unfit = ~_may_stand_in(segment, best)
        grave, lesser = (np.where(unfit, np.maximum(each, each[best]), each) for each in (grave, lesser))
    if segment.smoothed_length <= _SHORT:
        return 2 * grave + (lesser > 0), np.zeros(len(segment))
    spread = max(float(scores[segment.voters].std()), 1e-6)
    return 2 * grave, lesser * spread * _SPREADS * (_SHORT / segment.smoothed_length) ** 1.5


def voice_issues(segment: Segment, scores: Vector, chosen: int) -> list[Issue]:
    """Where the voice has cost much."""
    if not segment.voice.is_kept or segment.blank[chosen]:
        return []
    if segment.hypotheses[chosen].system == REPEAT:
        return [Issue(VOICE, "is the result that this string got before; no system wrote it here")]
    best = int(np.where(segment.usable, scores, -np.inf).argmax())
    if scores[best] - scores[chosen] < 1e-9 or segment.firsts.size < 3 or segment.voice.repeat:
        return []
    if agreement(segment, chosen) < agreement(segment, best) - _COSTLY and any(
        each[best] for each in _clashes(segment)
    ):
        return [Issue(VOICE, "keeps to the document's voice, but most systems wrote something else")]
    return []


def _clashes(segment: Segment) -> tuple[Indices, Indices]:
    """The grave ones, and the lesser."""
    voice, votes = segment.voice, segment.votes(scale=0)
    grave, lesser = np.zeros((2, len(segment)), dtype=np.int64)

    def is_offered(kept: Sequence[bool], broken: Sequence[bool]) -> bool:
        return bool(votes @ kept >= LEAST_SHARE * (votes @ kept + votes @ broken) > 0)

    if voice.quotes and differ_in_marks(segment.texts):
        styles = [quote_styles(text, segment.source or "") for text in segment.texts]
        broken = [breaks_style(each, voice.quotes) for each in styles]
        if is_offered([bool(each) and not breaks_style(each, voice.quotes) for each in styles], broken):
            grave += broken
    if voice.address:
        forms = list(map(forms_in, segment.cached(marks_of)))
        broken = [bool(each - {voice.address}) for each in forms]
        if is_offered([each == {voice.address} for each in forms], broken):
            grave += broken
        elif is_offered([not each for each in broken], broken):
            lesser += broken
    # The two forms of a verb look like rival terms, but a form of address that the source has chosen must stand.
    if voice.terms and (voice.address or len(set().union(*map(forms_in, segment.cached(marks_of)))) < 2):
        stems = list(map(term_stems, segment.texts))
        for kept, rival in voice.terms:
            broken = [rival in own and kept not in own for own in stems]
            if is_offered([kept in own for own in stems], broken):
                lesser |= broken
    return grave, lesser


def _may_stand_in(segment: Segment, best: int) -> Mask:
    """Meaning outranks voice: a text must not reverse the best one, be far briefer, or be clearly judged worse."""
    negated = np.array(list(map(is_negated, segment.texts)))
    fit = (negated == negated[best]) | (segment.votes() @ (negated == negated[best]) <= 0.5)
    fit &= segment.lengths >= min(_BRIEF * segment.lengths[best], segment.lengths[best] - 3)
    if segment.assessment is not None:
        judged = segment.cached(judges_scores).mean(axis=1)
        fit &= judged > judged[best] - _CLEAR_VERDICT
    return fit
