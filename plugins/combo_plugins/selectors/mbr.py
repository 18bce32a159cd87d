"""Minimum Bayes risk selection (Kumar and Byrne 2004)."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, Vector, at_least, expected_utility, metric_named


@dataclass
class Mbr:
    """Ranks by the expected `utility`, which is any metric, with the engines' hypotheses as references.

    A reference counts by its system's vote, by the softmax of `scale` times its engine's score, and by the
    exponential of its weighted features, if there are any.
    """

    utility: str = "chrf"
    scale: float = 1.0

    def __post_init__(self) -> None:
        at_least(0, self, "scale")
        self._metric = metric_named(self.utility)

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        return expected_utility(segment, self._metric, weighted_votes(segment, features, weights, self.scale))


def weighted_votes(segment: Segment, features: Matrix, weights: Vector, scale: float) -> Vector:
    votes = segment.votes(scale)
    if weights.any() and votes.any():
        scores = np.where(votes > 0, (features * weights).sum(axis=1), -np.inf)
        votes = votes * np.exp(scores - scores.max())
    return votes
