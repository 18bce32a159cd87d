"""Sentence length (Hildebrand and Vogel 2009, section 2)."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix


@dataclass(frozen=True)
class Length:
    """A hypothesis's tokens, their ratio to the source's, and how far they are from the engines' mean."""

    columns = ("length.words", "length.source_ratio", "length.from_mean", "length.deviation")

    def __call__(self, segment: Segment) -> Matrix:
        lengths = segment.lengths
        mean = segment.typical_length
        ratio = lengths / segment.source_length if segment.source_length else np.zeros(len(segment))
        return np.column_stack([lengths, ratio, lengths - mean, np.abs(lengths - mean) / max(mean, 1)])
