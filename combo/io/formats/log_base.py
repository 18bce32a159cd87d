"""Scores that a file gives as logarithms to base 2, where Combo's are natural ones."""

import math
from collections.abc import Iterator
from dataclasses import replace

from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment

_LN_2 = math.log(2)


def from_base_2(hypothesis: Hypothesis) -> None:
    """Convert its scores. Its record keeps them as they were written."""
    score, tokens = hypothesis.record = hypothesis.score, hypothesis.token_scores
    hypothesis.score = score and score * _LN_2
    hypothesis.token_scores = tokens and tuple(each * _LN_2 for each in tokens)


def as_written(corpus: Corpus) -> Corpus:
    """With those scores to base 2 again, for a model that learned from them so."""

    def segments() -> Iterator[Segment]:
        for segment in corpus:
            for each in segment.hypotheses:
                if isinstance(each.record, tuple):
                    each.score, each.token_scores = each.record
            yield segment

    return replace(corpus, segments=segments) if corpus.engine_features else corpus


def in_base_2(hypothesis: Hypothesis) -> tuple[float | None, tuple[float, ...] | None]:
    """Its total and its token scores."""
    if isinstance(hypothesis.record, tuple):
        return hypothesis.record
    score, tokens = hypothesis.score, hypothesis.token_scores
    return score and score / _LN_2, tokens and tuple(each / _LN_2 for each in tokens)
