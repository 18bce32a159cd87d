"""A decoder's features by the number of its phrases (Hildebrand and Vogel 2013, sections 3.2 and 3.3)."""

import re
from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Mask, Matrix

_PHRASE_COUNT = re.compile(r"phrase_?(penalty|count)", re.IGNORECASE)
_BOUND = 1e4


@dataclass(frozen=True)
class PerPhrase:
    """The engine's total and the features in `names` (between spaces), each divided by the number of phrases.

    That number is the engine's PhrasePenalty or PhraseCount; where it has none, each word counts as a phrase.
    """

    names: str = ""

    batched = True

    @property
    def columns(self) -> tuple[str, ...]:
        engine = (f"engine_{name}" for name in self.names.split())
        return tuple(f"per_phrase.{name}" for name in ("phrases", "phrase_length", "total", *engine))

    def known(self, batch: Batch) -> Mask:
        return np.array([each.score is not None or bool(each.features) for each in batch.hypotheses])

    def __call__(self, segment: Segment) -> Matrix:
        names = self.names.split()
        rows = []
        for each, length in zip(segment.hypotheses, segment.lengths, strict=True):
            counts = (abs(value) for name, value in each.features.items() if _PHRASE_COUNT.match(name))
            named = (each.features.get(name, 0) for name in names)
            rows.append([next(counts, length), length, each.score or 0, *named])
        values = np.nan_to_num(np.array(rows, float)).clip(-_BOUND, _BOUND)
        return np.hstack([values[:, :1], values[:, 1:] / np.maximum(values[:, :1], 1)])
