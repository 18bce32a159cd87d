"""Minimum Bayes risk selection by meaning. It needs the neural extra."""

from dataclasses import dataclass

from combo import Segment
from combo.toolkit import EmbeddingPlugin, Matrix, Vector, at_least
from combo_plugins.selectors.mbr import weighted_votes


@dataclass(frozen=True)
class EmbeddingMbr(EmbeddingPlugin):
    """Ranks by the mean cosine with the engines' hypotheses, by a sentence encoder. Needs the neural extra.

    They count as in the mbr selector. `model` is a Hugging Face name; `path` is a folder to use in its place.
    """

    scale: float = 1.0

    title = "embedding_mbr"

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(0, self, "scale")

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        return self.expected_cosine(segment, weighted_votes(segment, features, weights, self.scale))
