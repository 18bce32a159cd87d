"""Arithmetic on one flat array that holds the values of many sentences."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Indices, Vector


class Ragged:
    """Sentence i has values[offsets[i]:offsets[i + 1]]. Where that is empty, every summary is 0."""

    def __init__(self, offsets: Indices) -> None:
        self.offsets = offsets
        self.lengths = np.diff(offsets)
        self._filled = self.lengths > 0
        self._starts = offsets[:-1][self._filled]

    def sums(self, values: NDArray[Any]) -> Vector:
        return self._reduced(np.add, values)

    def means(self, values: NDArray[Any]) -> Vector:
        return self.sums(values) / np.maximum(self.lengths, 1)

    def minima(self, values: NDArray[Any]) -> Vector:
        return self._reduced(np.minimum, values)

    def maxima(self, values: NDArray[Any]) -> Vector:
        return self._reduced(np.maximum, values)

    def shifted(self, values: NDArray[Any], step: int, edge: float = 0) -> NDArray[Any]:
        """What stands one place before (step -1) or after (1) each value in its sentence, or else `edge`."""
        moved = np.roll(values, -step, axis=0)
        moved[self._starts if step < 0 else self.offsets[1:][self._filled] - 1] = edge
        return moved

    def _reduced(self, function: np.ufunc, values: NDArray[Any]) -> Vector:
        results = np.zeros(len(self.lengths))
        results[self._filled] = function.reduceat(values.astype(float), self._starts)
        return results
