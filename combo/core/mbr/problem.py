"""What every approximation starts from."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.metrics import Metric
from combo.core.segment import Segment
from combo.core.similarity import distinct


@dataclass(frozen=True)
class Problem:
    """Each distinct candidate and reference once, in the order of their texts, so that systems' names never count."""

    segment: Segment
    metric: Metric
    rows: Indices
    """The candidates' places in the segment."""
    columns: Indices
    """The references'."""
    shares: Vector
    """For each reference. They add up to 1."""

    @classmethod
    def of(
        cls, segment: Segment, metric: Metric, rows: Indices, columns: Indices, weights: Vector
    ) -> "Problem":
        """`weights` has an entry for each hypothesis of the segment."""
        references, places = distinct(segment, columns)
        shares = np.bincount(places, weights[columns])
        return cls(segment, metric, distinct(segment, rows)[0], references, shares / shares.sum())

    def utilities(
        self, candidates: Indices | slice = slice(None), references: Indices | slice = slice(None)
    ) -> Matrix:
        return self.metric.pairwise(self.segment, self.rows[candidates], self.columns[references])

    def exact(self) -> Vector:
        return self.utilities() @ self.shares

    def spread(self, scores: Vector) -> Vector:
        """From a score for each candidate to one for each hypothesis. Those that were not candidates come last."""
        texts = self.segment.texts
        known = {texts[row]: score for row, score in zip(self.rows, scores, strict=True)}
        floor = min(scores.min(), 0.0)
        return np.array([known.get(text, floor) for text in texts])
