"""Minimum error rate training (Och 2003)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from combo import Pool
from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo.flow.tuning.mert import Search, intervals
from combo_plugins.tuners import l2_penalty
from combo_plugins.tuners._envelope import envelopes


@dataclass(frozen=True)
class Mert:
    """Exact line searches on the corpus metric, along each feature and in random directions.

    It climbs from the start and from `restarts` random points, and pays for turning away from the start.
    """

    restarts: int = 10
    regularization: float = 2.0

    def __post_init__(self) -> None:
        at_least(0, self, "restarts", "regularization")

    def __call__(self, pool: Pool, start: Vector, random: np.random.Generator) -> Vector:
        penalty = l2_penalty(self.regularization, pool) if start.any() else 0.0
        return Search(pool.evaluate, partial(line_search, pool), start, penalty).run(self.restarts, random)


def line_search(pool: Pool, weights: Vector, direction: Vector) -> tuple[Vector, Vector]:
    """A step inside each interval along which no segment changes its choice, and the objective there."""
    rows, starts = envelopes(pool.features @ weights, pool.features @ direction, pool.offsets)
    steps, totals = intervals(pool.statistics, rows, starts)
    return steps, pool.objective(totals)
