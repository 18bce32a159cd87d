"""N-gram language model scores (Hildebrand and Vogel 2010)."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.core.segment import Segment
from combo.models.lm.base import LanguageModel
from combo.models.lm.class_model import ClassModel
from combo.models.lm.mismatch import check_fit
from combo.models.lm.opening import open_lm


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
            if not isinstance(model, ClassModel):
                raise ComboError(f"lm: emission=false is for class models, and {self.path} is not one.")
            model = copy(model)
            model.emission = False
        return model

    def prepare(self, sample: Sequence[Segment]) -> "Lm":
        check_fit(self.model(), [text for segment in sample for text in segment.texts], self.path.name, "lm")
        return self

    def __call__(self, segment: Segment) -> Matrix:
        model = self.model()
        scores = model.scores(model.tokenizer.of_segment(segment))
        sums = np.add.reduceat([scores.log10, scores.unknown, scores.orders], starts := scores.starts, axis=1)
        extremes = (extreme.reduceat(scores.log10, starts) for extreme in (np.minimum, np.maximum))
        return np.array([sums[0], *(sums / scores.sizes), *extremes]).T
