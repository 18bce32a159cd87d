"""Pretrained networks, for plugins that must be importable without the neural extra."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from combo.base.arrays import Vector
from combo.base.text.normalize import normalize
from combo.core.plugins.protocols import State
from combo.core.segment import Segment
from combo.models.neural import DEFAULT_EMBEDDING, require
from combo.qe.batch import Batch

if TYPE_CHECKING:
    from combo.models.neural.causal import CausalModel
    from combo.models.neural.comet import Regression, Unified
    from combo.models.neural.comet_checkpoint import CometCheckpoint
    from combo.models.neural.embedding import Embedder, Vectors
    from combo.models.neural.metricx import MetricXNetwork
    from combo.models.neural.regressor import Pair, Regressor

_unpacked: list[tuple[State, "Regressor"]] = []
"""The state that was unpacked last, and its network."""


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


@dataclass(frozen=True)
class CrossEncoder:
    """An encoder that is fine-tuned to score a pair of texts."""

    state: State
    """The network's files, as bytes: safetensors, the tokeniser and their settings."""

    @classmethod
    def fit(
        cls,
        model: str,
        pairs: "Sequence[Pair]",
        labels: Vector,
        epochs: int,
        rate: float | None,
        seed: int,
        layers: int | None = None,
    ) -> "CrossEncoder":
        from combo.models.neural.regressor import Regressor

        network = Regressor.fit(model, pairs, labels, epochs, rate, seed, layers)
        with tempfile.TemporaryDirectory(prefix="combo-") as folder:
            network.save(Path(folder))
            return cls({file.name: np.fromfile(file, np.uint8) for file in sorted(Path(folder).iterdir())})

    def predict(self, pairs: "Sequence[Pair]") -> Vector:
        from combo.models.neural.regressor import Regressor

        if not (_unpacked and _unpacked[0][0] is self.state):
            with tempfile.TemporaryDirectory(prefix="combo-", ignore_cleanup_errors=True) as folder:
                for name, content in self.state.items():
                    content.tofile(Path(folder) / Path(name).name)
                _unpacked[:] = [(self.state, Regressor.load(Path(folder)))]
        return _unpacked[0][1].predict(pairs)


def open_neural_lm(model: str) -> "CausalModel":
    from combo.models.neural.causal import open_causal

    return open_causal(model)


def comet_checkpoint(model: str) -> "CometCheckpoint":
    from combo.models.neural.comet_checkpoint import comet_checkpoint

    return comet_checkpoint(model)


def open_comet(model: str) -> "Regression | Unified":
    from combo.models.neural.comet import open_comet

    return open_comet(model)


def open_metricx(model: str) -> "MetricXNetwork":
    from combo.models.neural.metricx import open_metricx

    return open_metricx(model)
