"""N-gram language model scores (Hildebrand and Vogel 2010; for quality estimation, 2013, section 3.1)."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import Batch, LanguageModel, Matrix, check_vocabulary, open_lm


@dataclass(frozen=True)
class Lm:
    """Scores from a language model, in log10, with the end of the sentence counted as a word.

    The columns: the total; per word, the mean, the share unknown and the mean length of the n-gram found;
    the least and the greatest word score. Text is read as the model's training text was, or split at spaces
    if the model does not say; tokenize, lowercase and escape (as Moses does) override that. emission=false
    makes a class model score the classes alone.
    """

    path: Path
    tokenize: bool | None = None
    lowercase: bool | None = None
    escape: bool | None = None
    emission: bool = True

    columns = ("lm.total", "lm.mean", "lm.unknown", "lm.order", "lm.least", "lm.greatest")
    weights = {"lm.mean": 0.05}

    def __post_init__(self) -> None:
        self.model()

    def model(self) -> LanguageModel:
        model = open_lm(self.path, self.tokenize, self.lowercase, self.escape)
        if not self.emission:
            if not hasattr(model, "emission"):
                raise ComboError(f"lm: emission=false is for class models, and {self.path} is not one.")
            model = copy(model)
            model.emission = False
        return model

    def prepare(self, sample: Sequence[Segment]) -> "Lm":
        check_vocabulary(
            self.model(), [text for segment in sample for text in segment.texts], self.path.name, "lm"
        )
        return self

    def __call__(self, segment: Segment) -> Matrix:
        model = self.model()
        scores = model.scores(model.tokenizer.of_segment(segment))
        starts = scores.starts
        sums = np.add.reduceat([scores.log10, scores.unknown, scores.orders], starts, axis=1)
        extremes = (extreme.reduceat(scores.log10, starts) for extreme in (np.minimum, np.maximum))
        return np.array([sums[0], *(sums / scores.sizes), *extremes]).T


@dataclass(frozen=True)
class TargetLm(Lm):
    """How fluent a translation is: the scores of the lm feature, and the same for each word."""

    columns = tuple(f"target_{column}" for column in Lm.columns)  # type: ignore[assignment]
    word_columns = ("target_lm.score", "target_lm.order", "target_lm.unknown")
    weights = {"target_lm.mean": 0.05}
    batched = True

    def words(self, batch: Batch) -> Matrix:
        model = self.model()
        spelled = {token: model.tokenizer.word(token) or "<unk>" for token in batch.spellings.vocabulary}
        scores = model.scores([[spelled[token] for token in tokens] for tokens in batch.tokens])
        return np.delete(np.column_stack(scores[:3]), scores.sizes.cumsum() - 1, axis=0)


@dataclass(frozen=True)
class SourceLm(Lm):
    """How unusual the source is: the scores of the lm feature, from a model of the source language."""

    columns = tuple(f"source_{column}" for column in Lm.columns)  # type: ignore[assignment]
    weights = {"source_lm.mean": 0.0}
    batched = True

    def prepare(self, sample: Sequence[Segment]) -> "SourceLm":
        check_vocabulary(
            self.model(), [segment.source or "" for segment in sample], self.path.name, "source_lm"
        )
        return self

    def __call__(self, segment: Segment) -> Matrix:
        return super().__call__(Batch.of(segment).sources)
