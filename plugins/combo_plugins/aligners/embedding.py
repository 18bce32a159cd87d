"""Word alignment with no training, from the vectors of a multilingual encoder. It needs the neural extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix
from combo.base.errors import ComboError
from combo.base.text.normalize import normalize
from combo.toolkit import EmbeddingPlugin

if TYPE_CHECKING:
    from combo.models.neural.embedding import Vectors


@dataclass(frozen=True)
class EmbeddingAligner(EmbeddingPlugin):
    """Links words, in one language or two, that have each other's nearest vectors. Needs the neural extra.

    `model` is a Hugging Face name; `path` is a folder to use in its place. The vectors come from `layer`, by
    default two thirds of the way up. `distortion` is the cosine lost by a link between opposite ends.
    """

    layer: int | None = None
    distortion: float = 0.3

    title = "the aligner 'embedding'"

    def __call__(self, left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
        sides = [[normalize(token) for token in side] for side in (left, right)]
        one, other = (_vectors(self, " ".join(side)) for side in sides)
        if not (len(one.tokens) and len(other.tokens)):
            return []
        apart = np.subtract.outer(_places(len(one.tokens)), _places(len(other.tokens)))
        rows, columns = np.nonzero(
            _mutual_best(one.tokens @ other.tokens.T - self.distortion * np.abs(apart))
        )
        links = _words(sides[0], one.ends)[rows].tolist(), _words(sides[1], other.ends)[columns].tolist()
        return sorted(set(zip(*links, strict=True)))


@lru_cache(maxsize=256)
def _vectors(aligner: EmbeddingAligner, text: str) -> "Vectors":
    """Kept, because a decoder aligns each sentence of a segment with every other."""
    embedder = aligner.embedder()
    if aligner.layer is not None and not 0 <= aligner.layer <= embedder.layers:
        raise ComboError(f"embedding: layer must be from 0 to {embedder.layers}, not {aligner.layer}.")
    return embedder.embed((text,), aligner.layer)[0]


def _places(size: int) -> Matrix:
    return (np.arange(size) + 0.5) / size


def _mutual_best(alike: Matrix) -> Mask:
    return (alike == alike.max(axis=0)) & (alike == alike.max(axis=1, keepdims=True))


def _words(words: Sequence[str], ends: Indices) -> Indices:
    """The word in which each of the encoder's tokens ends. Two words are linked if any of their tokens are."""
    return np.searchsorted(np.cumsum([len(word) + 1 for word in words]), ends, side="right")
