"""The options by which a plugin names its network. Importable without the extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from combo.base.text.normalize import normalize
from combo.core.segment import Segment
from combo.models.neural import DEFAULT_EMBEDDING, require
from combo.qe.batch import Batch

if TYPE_CHECKING:
    from combo.models.neural.embedding import Embedder, Vectors


@dataclass(frozen=True)
class Embedded:
    """`path` is a folder that a saved model follows by relative path and checksum; `model` is kept as text."""

    model: str = DEFAULT_EMBEDDING
    path: Path | None = None

    title: ClassVar[str]

    def __post_init__(self) -> None:
        require(self.title)

    def embedder(self) -> "Embedder":
        from combo.models.neural.embedding import open_embedder

        return open_embedder(str(self.path or self.model))

    def vectors(self, segment: Segment) -> "list[tuple[Vectors, Vectors]]":
        """For each hypothesis, its source's and its own, all from one call."""
        sources = (normalize(row.source) for row in Batch.of(segment).rows)
        both = self.embedder().embed((*sources, *segment.normalized))
        return list(zip(both[: len(segment)], both[len(segment) :], strict=True))

    def prepare(self, sample: Sequence[Segment]) -> "Embedded":
        """Loaded now, the network is fetched once and shared by the workers."""
        self.embedder()
        return self
