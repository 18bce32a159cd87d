"""Minimum Bayes risk with the cosine of sentence vectors as the utility."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo.core.segment import Segment
from combo.toolkit.embedded import Embedded


@dataclass(frozen=True)
class EmbeddedConsensus(Embedded):
    scale: float = 1.0

    title = "embedding_mbr"

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(0, self, "scale")

    def expected_cosine(self, segment: Segment, votes: Vector) -> Vector:
        """The mean cosine with the list is the product with its mean vector, so time grows only with the list."""
        vectors = np.array([own.sentence for _, own in self.vectors(segment)], dtype=float)
        return (vectors * (votes @ vectors)).sum(axis=1) / max(votes.sum(), 1e-300)
