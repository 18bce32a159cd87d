"""Pretrained networks, for plugins that must be importable without the neural extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from combo.base.arrays import Vector
from combo.base.text.normalize import normalize
from combo.core.segment import Segment
from combo.models.neural import DEFAULT_EMBEDDING, require
from combo.qe.batch import Batch

if TYPE_CHECKING:
    from combo.models.neural.causal import CausalModel
    from combo.models.neural.embedding import Embedder, Vectors


@dataclass(frozen=True)
class EmbeddingPlugin:
    """`path` is a folder that a saved model follows by relative path and checksum; `model` is kept as text."""

    model: str = DEFAULT_EMBEDDING
    path: Path | None = None

    title: ClassVar[str] = "this plugin"

    def __post_init__(self) -> None:
        require(self.title)

    def embedder(self) -> "Embedder":
        from combo.models.neural.embedding import open_embedder

        return open_embedder(str(self.path or self.model))

    def prepare(self, sample: Sequence[Segment]) -> "EmbeddingPlugin":
        """Loaded now, the network is fetched once and shared by the workers."""
        self.embedder()
        return self

    def vectors(self, segment: Segment) -> "list[tuple[Vectors, Vectors]]":
        """For each hypothesis, its source's and its own, all from one call."""
        sources = (normalize(row.source) for row in Batch.of(segment).rows)
        both = self.embedder().embed((*sources, *segment.normalized))
        return list(zip(both[: len(segment)], both[len(segment) :], strict=True))

    def expected_cosine(self, segment: Segment, votes: Vector) -> Vector:
        """The mean cosine with the list is the product with its mean vector, so time grows only with the list."""
        vectors = np.array([target.sentence for _, target in self.vectors(segment)], dtype=float)
        return (vectors * (votes @ vectors)).sum(axis=1) / max(votes.sum(), 1e-300)


def open_neural_lm(name: str) -> "CausalModel":
    from combo.models.neural.causal import open_causal

    return open_causal(name)
