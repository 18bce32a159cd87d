"""Language models of both languages, for quality estimation (Hildebrand and Vogel 2013, section 3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.segment import Segment
from combo.models.lm.mismatch import check_fit
from combo.models.lm.tokenizer import UNKNOWN
from combo.qe.batch import Batch
from combo_features.lm import Lm


@dataclass(frozen=True)
class TargetLm(Lm):
    """How fluent a translation is: the scores of the lm feature, and the same for each word."""

    columns = tuple(f"target_{column}" for column in Lm.columns)  # type: ignore[assignment]
    word_columns = ("target_lm.score", "target_lm.order", "target_lm.unknown")
    weights = {"target_lm.mean": 0.05}
    batched = True

    def words(self, batch: Batch) -> Matrix:
        model = self.model()
        spelled = {token: model.tokenizer.word(token) or UNKNOWN for token in batch.spellings.vocabulary}
        scores = model.scores([[spelled[token] for token in tokens] for tokens in batch.tokens])
        return np.delete(np.column_stack(scores[:3]), scores.sizes.cumsum() - 1, axis=0)


@dataclass(frozen=True)
class SourceLm(Lm):
    """How unusual the source is: the scores of the lm feature, from a model of the source language."""

    columns = tuple(f"source_{column}" for column in Lm.columns)  # type: ignore[assignment]
    weights = {"source_lm.mean": 0.0}
    batched = True

    def prepare(self, sample: Sequence[Segment]) -> "SourceLm":
        check_fit(self.model(), [segment.source or "" for segment in sample], self.path.name, "source_lm")
        return self

    def __call__(self, segment: Segment) -> Matrix:
        return super().__call__(Batch.of(segment).sources)
