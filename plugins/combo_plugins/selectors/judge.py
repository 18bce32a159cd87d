"""Reranking by a judge alone."""

from dataclasses import dataclass

from combo import Segment
from combo.toolkit import Matrix, Vector, judges_scores


@dataclass(frozen=True)
class Judge:
    """Ranks by what --judge says of each hypothesis and nothing else; by their mean, if there are several."""

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        return judges_scores(segment, standings=False).mean(axis=1)
