"""Scores that a file gives as logarithms to base 2, where Combo's are natural ones."""

import math

from combo.core.hypothesis import Hypothesis

_LN_2 = math.log(2)


def from_base_2(hypothesis: Hypothesis) -> None:
    """Convert its scores. Its record keeps them as they were written."""
    score, tokens = hypothesis.record = hypothesis.score, hypothesis.token_scores
    hypothesis.score = score and score * _LN_2
    hypothesis.token_scores = tokens and tuple(each * _LN_2 for each in tokens)


def in_base_2(hypothesis: Hypothesis) -> tuple[float | None, tuple[float, ...] | None]:
    """Its total and its token scores."""
    if isinstance(hypothesis.record, tuple):
        return hypothesis.record
    score, tokens = hypothesis.score, hypothesis.token_scores
    return score and score / _LN_2, tokens and tuple(each / _LN_2 for each in tokens)
