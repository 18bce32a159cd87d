"""The engines' own scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from combo import Hypothesis, Job, Segment
from combo.toolkit import Matrix

IMPOSSIBLE = 1e6
"""How far an infinite value is put beyond the finite ones of its list, when the values are shared."""


@dataclass(frozen=True)
class Engine:
    """The total and the named features of each n-best list.

    With one system, or with shared=true for lists from one decoder, the columns are engine.total and
    engine.NAME. Otherwise they are engine.SYSTEM.NAME, and hold the difference from that system's first
    hypothesis, since engines do not share a scale. With named=false there are only the totals.
    """

    shared: bool = False
    named: bool = True

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(
            f"engine.{name}" if system is None else f"engine.{system}.{name}"
            for system, names in self._groups(job).items()
            for name in ("total", *("total_" if name == "total" else name for name in names))
        )

    def __call__(self, segment: Segment) -> Matrix:
        blocks = [np.zeros((len(segment), 0))]
        for system, names in self._groups(segment.job).items():
            rows = [row for row, each in enumerate(segment.hypotheses) if system in (None, each.system)]
            values = self._finite(_values([segment.hypotheses[row] for row in rows], names))
            blocks.append(np.zeros((len(segment), values.shape[1])))
            blocks[-1][rows] = values if system is None else values - values[:1]
        return np.hstack(blocks)

    def _groups(self, job: Job) -> Mapping[Any, Sequence[str]]:
        """The features of each system; or, under the key None, of all."""
        groups = job.engine_features if self.named else dict.fromkeys(job.engine_features, ())
        if groups and (self.shared or len(job.systems) == 1):
            return {None: list(dict.fromkeys(name for names in groups.values() for name in names))}
        return groups

    def _finite(self, values: Matrix) -> Matrix:
        """For tuning, an infinite value goes just beyond the others, or it would swamp its column's spread."""
        finite = np.isfinite(values)
        if finite.all():
            return values
        known = np.ma.masked_invalid(values)
        least, greatest = known.min(axis=0).filled(0.0), known.max(axis=0).filled(0.0)
        gap = IMPOSSIBLE if self.shared else 1 + 2 * (greatest - least)
        return np.where(finite, values, np.where(values > 0, greatest + gap, least - gap))


def _values(hypotheses: Sequence[Hypothesis], names: Sequence[str]) -> Matrix:
    places = {name: place for place, name in enumerate(names, 1)}
    values = np.zeros((len(hypotheses), 1 + len(names)))
    for row, hypothesis in zip(values, hypotheses, strict=True):
        row[0] = hypothesis.score or 0.0
        for name, value in hypothesis.features.items():
            if name in places:
                row[places[name]] = value
    return values
