"""Features from the vectors of a pretrained encoder. They need the neural extra."""

from dataclasses import dataclass

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import Batch, EmbeddingPlugin, Matrix, at_least


@dataclass(frozen=True)
class Embedding(EmbeddingPlugin):
    """How close a hypothesis is to its source in meaning, by a multilingual encoder. Needs the neural extra.

    The columns: the cosine of the two sentences; then, with each token matched to its nearest on the other
    side, the mean and the least cosine of the hypothesis's tokens (precision) and of the source's (recall).
    `model` is a Hugging Face name; `path` is a folder to use in its place.
    """

    title = "the feature 'embedding'"
    batched = True
    columns = tuple(
        f"embedding.{name}" for name in ("cosine", "precision", "recall", "least_precision", "least_recall")
    )
    weights = {"embedding.cosine": 0.2, "embedding.precision": 0.2, "embedding.recall": 0.2}

    def __call__(self, segment: Segment) -> Matrix:
        if segment.source is None and not isinstance(segment, Batch):
            raise ComboError(
                f"{self.title} compares each translation with its source. Give the source with -s."
            )
        values = np.zeros((len(segment), len(self.columns)))
        for row, (source, target) in zip(values, self.vectors(segment), strict=True):
            if (cosines := target.tokens @ source.tokens.T).size:
                precision, recall = cosines.max(axis=1), cosines.max(axis=0)
                row[0] = target.sentence @ source.sentence
                row[1:] = precision.mean(), recall.mean(), precision.min(), recall.min()
        return values


@dataclass(frozen=True)
class EmbeddingMbr(EmbeddingPlugin):
    """A hypothesis's mean cosine with the list, by a sentence encoder. Needs the neural extra.

    A hypothesis counts by its system's vote and by the softmax of `scale` times its engine's score. `model` is
    a Hugging Face name; `path` is a folder to use in its place.
    """

    scale: float = 1.0

    title = "embedding_mbr"
    columns = ("mbr.embedding",)
    weights = {"mbr.embedding": 1.0}

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(0, self, "scale")

    def __call__(self, segment: Segment) -> Matrix:
        return self.expected_cosine(segment, segment.votes(self.scale))[:, None]
