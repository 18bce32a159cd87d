"""Minimum Bayes risk selection (Kumar and Byrne 2004)."""

import warnings
from dataclasses import dataclass

import numpy as np

from combo import ComboError, ComboWarning, Segment
from combo.toolkit import Matrix, MbrPlugin, Vector


@dataclass
class Mbr(MbrPlugin):
    """Ranks by the expected `utility`, which is any metric, with the engines' hypotheses as references.

    A reference counts by its system's vote, by the softmax of `scale` times its engine's score, and by the
    exponential of its weighted features, if there are any.

    For a costly utility, give one of these. aggregate=true scores against the mean of the references, and
    centroids=8 against that of so many clusters. complete=0.2 scores that share of the pairs, and infers the rest.
    prune=0.99 drops candidates as soon as it is that sure of their losing. shortlist=5 gives the utility only so
    many texts, chosen by n-grams. `seed` is for centroids, complete and prune.
    """

    prune: float | None = None
    shortlist: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        metric = self.metric
        if getattr(metric.plugin, "higher_is_better", True) is None:
            remedy = "State that among its options." if metric.needs_references else "Give it with --judge."
            raise ComboError(
                f"mbr: it is not known whether higher scores of {metric.name} are better. {remedy}"
            )
        if not metric.needs_references:
            warnings.warn(
                f"mbr: {metric.name} reads no reference, so each hypothesis is ranked by its own score. "
                "With --judge, that is done in batches and cached.",
                ComboWarning,
                stacklevel=2,
            )

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        return self.expected(segment, weighted_votes(segment, features, weights, self.scale))


def weighted_votes(segment: Segment, features: Matrix, weights: Vector, scale: float) -> Vector:
    votes = segment.votes(scale)
    if weights.any() and votes.any():
        scores = np.where(votes > 0, (features * weights).sum(axis=1), -np.inf)
        votes = votes * np.exp(scores - scores.max())
    return votes
