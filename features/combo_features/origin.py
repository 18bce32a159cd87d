"""Where a hypothesis came from."""

from dataclasses import dataclass

import numpy as np

from combo import Job, Segment
from combo.toolkit import Matrix


@dataclass(frozen=True)
class Rank:
    """A hypothesis's place in its own system's list, from 0, and the logarithm of one more than that."""

    columns = ("rank.place", "rank.log")

    def __call__(self, segment: Segment) -> Matrix:
        ranks = np.array([hypothesis.rank for hypothesis in segment.hypotheses], dtype=float)
        return np.column_stack([ranks, np.log1p(ranks)])


@dataclass(frozen=True)
class System:
    """A column for each system: 1 for its hypotheses, 0 for the others. Overfits small tuning sets easily."""

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"system.{system}" for system in job.systems)

    def __call__(self, segment: Segment) -> Matrix:
        return (segment.system_ids[:, None] == np.arange(len(segment.job.systems))).astype(float)
