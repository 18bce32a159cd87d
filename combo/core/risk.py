"""Which translations to review first. docs/combine/judges.md gives the formula and where it comes from."""

import math
import re
from collections.abc import Sequence

import numpy as np

from combo.base.issues import Issue
from combo.base.text.scripts import text_size
from combo.core.judgement import UNJUDGED
from combo.core.segment import Segment
from combo.core.similarity import agreement
from combo.core.voice import REPEAT, VOICE

HARD = 1.0
"""A result with a hard issue has at least this risk, and any other has less."""
_SOFT_KINDS = {"wrapper": 1.2, "minor": 1.0, "judge": 1.5, "engine": 1.0, UNJUDGED: 1.2, VOICE: 2.0}
"""The factor for each. Every other kind is hard: the text is known to be wrong."""

_SPLICED = 1.25
"""No engine has seen the words on both sides of a seam together."""
_LETTERS_IN_A_WORD = 6
_USUAL_DISAGREEMENT = 0.3
_FINISHED = re.compile(r"[.!?。！？।؟…][\W_]*$")


def risk(segment: Segment, row: int, issues: Sequence[Issue], shortfall: float | None = None) -> float:
    """The errors to expect for each word that a reviewer reads.

    `shortfall` is an estimator's view of the hypothesis, on the scale of `Assessment.shortfall`.
    """
    return risk_given(segment, row, issues, agreement(segment, row), shortfall)


def risk_given(
    segment: Segment, row: int, issues: Sequence[Issue], confidence: float, shortfall: float | None = None
) -> float:
    """`risk`, where the hypothesis's agreement with its rivals is at hand."""
    source = (segment.source or segment.texts[row]).strip()
    if not source:
        return HARD if _hard(issues) else 0.0
    origins = _origins(segment, row)
    if origins:  # A splice agrees with the engines because it is made of them, and that is no evidence.
        confidence = min(confidence, *(agreement(segment, each) for each in origins))
    has_rivals = np.count_nonzero(segment.voters) > segment.voters[row]
    disagreement = 0.05 + (1 - confidence if has_rivals else _USUAL_DISAGREEMENT)
    tokens = 1 + (segment.source_length or len(segment.tokens[row]))
    shortfall = _shortfall(segment, row, disagreement, shortfall)
    if shortfall is None:
        errors = 0.3 * disagreement * tokens**0.75
    else:
        errors = 0.4 * (0.3 + shortfall) * disagreement**0.4 * tokens**0.35
    errors *= _SPLICED if origins else 1
    errors *= math.exp(1.3 * _copied(segment, row))
    if not _FINISHED.search(source[-20:]):  # Headlines and labels lack the context that a sentence gives.
        errors *= 1.3
    errors *= math.prod(_SOFT_KINDS.get(kind, 1.0) for kind in {issue.kind for issue in issues})
    per_word = errors / (1 + text_size(source) / _LETTERS_IN_A_WORD)
    return round(per_word / (1 + per_word) + (HARD if _hard(issues) else 0.0), 6)


def _origins(segment: Segment, row: int) -> list[int]:
    """For a splice, the first hypothesis of each system that it has words from."""
    hypothesis = segment.hypotheses[row]
    if segment.system_ids[row] >= 0 or not hypothesis.origins or hypothesis.system == REPEAT:
        return []
    systems = sorted(set(hypothesis.origins) & set(segment.job.systems))
    return [int(segment.firsts[segment.job.systems.index(system)]) for system in systems]


def _hard(issues: Sequence[Issue]) -> bool:
    return any(issue.kind not in _SOFT_KINDS for issue in issues)


def _shortfall(segment: Segment, row: int, disagreement: float, estimated: float | None) -> float | None:
    """With judges, a text that has no score is taken to be as bad as its rivals' disagreement suggests."""
    if segment.assessment is None:
        return estimated
    views = (segment.assessment.shortfall(segment.hypotheses[row]), estimated)
    known = [each for each in views if each is not None]
    return sum(known) / len(known) if known else math.sqrt(disagreement / _USUAL_DISAGREEMENT)


def _copied(segment: Segment, row: int) -> float:
    """The share of its tokens that are words of the source."""
    tokens, in_source = segment.tokens[row], set(segment.source_tokens)
    return sum(token in in_source and token.isalpha() for token in tokens) / max(len(tokens), 1)
