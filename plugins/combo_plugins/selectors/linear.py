"""The log-linear model."""

from dataclasses import dataclass

from combo import Segment
from combo.toolkit import Matrix, Vector


@dataclass(frozen=True)
class Linear:
    """Ranks by the weighted sum of the features."""

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        # Not a BLAS product, whose rounding can differ between two equal rows and so break their tie.
        return (features * weights).sum(axis=1)
