"""What COMET and MetricX share: a network that scores a translation with its source, a reference, or both."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from combo import Segment
from combo.toolkit import Vector, Verdict

Triple = tuple[str | None, str, str | None]
"""A source, its translation and a reference. None for what the network does not read."""


@dataclass(frozen=True)
class LearnedMetric(ABC):
    model: str | None = None
    path: Path | None = None
    qe: bool | None = None

    @property
    @abstractmethod
    def default_model(self) -> str: ...

    @property
    @abstractmethod
    def needs_references(self) -> bool: ...

    @property
    @abstractmethod
    def needs_source(self) -> bool: ...

    @property
    @abstractmethod
    def can_do_without_references(self) -> bool: ...

    @property
    def as_judge(self) -> dict[str, bool]:
        return {"qe": True} if self.qe is None and self.can_do_without_references else {}

    @abstractmethod
    def scores(self, triples: Sequence[Triple]) -> Vector:
        """For distinct triples, at least one."""

    @property
    def network(self) -> str:
        return str(self.path.absolute()) if self.path else self.model or self.default_model

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        """With several references, the mean of the scores."""
        asked = [self._triples(segment) for segment in segments]
        distinct = list(dict.fromkeys(triple for rows in asked for row in rows for triple in row))
        scores = dict(zip(distinct, self.scores(distinct) if distinct else (), strict=True))
        return [[float(np.mean([scores[triple] for triple in row])) for row in rows] for rows in asked]

    def files(self) -> list[Path]:
        local = Path(self.network)
        return [local] if local.exists() else []

    def signature(self, reference_count: int) -> str:
        return f"nrefs:{reference_count if self.needs_references else 0}|model:{self.path or self.network}"

    def _triples(self, segment: Segment) -> list[list[Triple]]:
        source = segment.source if self.needs_source else None
        references = segment.references if self.needs_references else [None]
        return [[(source, text, reference) for reference in references] for text in segment.texts]
