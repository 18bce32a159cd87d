"""What is normal for each measure of a sentence pair, given the pair's length."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix, Vector

_MOST_CLASSES = 12
_CLASS_SIZE = 200
_CLIP = 2.0
_CLIPPINGS = 4
_REGROWTH = 1.45
"""Clipping narrows the sound pairs too, by about this much."""


@dataclass(frozen=True)
class Norms:
    """Short pairs vary far more than long ones, so each class of lengths has a mean and a deviation of its own."""

    lengths: Vector
    means: Matrix
    """[class, measure]"""
    spreads: Matrix

    @classmethod
    def of(cls, lengths: Vector, values: Matrix, clean: bool) -> "Norms":
        """Unless the pairs are known to be `clean`, those that are far below the rest in any measure are left out."""
        order = np.argsort(lengths, kind="stable")
        classes = np.array_split(order, np.clip(len(order) // _CLASS_SIZE, 1, _MOST_CLASSES))
        means, spreads = zip(
            *((_moments if clean else _clipped)(values[rows]) for rows in classes), strict=True
        )
        return cls(
            np.array([np.median(lengths[rows]) for rows in classes]), np.array(means), np.array(spreads)
        )

    def shortfalls(self, lengths: Vector, values: Matrix) -> Matrix:
        """How many standard deviations each value is below its mean; 0 for a measure that never varied."""
        means, spreads = (
            np.column_stack([np.interp(lengths, self.lengths, column) for column in table.T])
            for table in (self.means, self.spreads)
        )
        return np.where(spreads > 1e-9, (means - values) / np.maximum(spreads, 1e-9), 0.0)


def _moments(values: Matrix) -> tuple[Vector, Vector]:
    return values.mean(axis=0), values.std(axis=0)


def _clipped(values: Matrix) -> tuple[Vector, Vector]:
    """Faults lie below the mean, so the first guess at the deviation comes from above it."""
    means, high = np.percentile(values, [50, 84], axis=0)
    spreads = np.where(high > means, high - means, values.std(axis=0))
    for _ in range(_CLIPPINGS):
        if (usual := (values >= means - _CLIP * spreads - 1e-9).all(axis=1)).any():
            means, spreads = _moments(values[usual])
    return means, _REGROWTH * spreads
