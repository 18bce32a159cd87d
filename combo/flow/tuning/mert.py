"""The search of minimum error rate training (Och 2003), for n-best lists and lattices alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector

_MOST_ROUNDS = 20
_NARROWEST = 1e-7
"""An interval narrower than this is an accident of rounding."""


def intervals(statistics: Matrix, rows: Indices, starts: Vector) -> tuple[Vector, Matrix]:
    """A step inside each interval along which no segment changes its choice, and the summed statistics there.

    `rows` are each segment's winners in turn, from left to right, and `starts` the steps from which they win.
    """
    changes = np.flatnonzero(starts > -np.inf)
    changes = changes[np.argsort(starts[changes], kind="stable")]
    leftmost = statistics[rows[starts == -np.inf]].sum(axis=0)
    totals = np.vstack([leftmost, statistics[rows[changes]] - statistics[rows[changes - 1]]]).cumsum(axis=0)
    points = np.clip(starts[changes], -1e6, 1e6)
    bounds = (
        np.concatenate([points[:1] - 1, points, points[-1:] + 1]) if len(points) else np.array([-1.0, 1.0])
    )
    wide = np.diff(bounds) > _NARROWEST
    return ((bounds[:-1] + bounds[1:]) / 2)[wide], totals[wide]


@dataclass(frozen=True)
class Search:
    """Only the direction of the weights matters, so they keep unit length and the penalty is on their angle."""

    evaluate: Callable[[Vector], float]
    line_search: Callable[[Vector, Vector], tuple[Vector, Vector]]
    """From weights and a direction, steps and the objective at each."""
    start: Vector
    l2_penalty: float

    @cached_property
    def unit_start(self) -> Vector:
        return _unit(self.start)

    def run(
        self,
        restarts: int,
        random: np.random.Generator,
        watch: Callable[[Iterable[Vector]], Iterable[Vector]] = iter,
    ) -> Vector:
        """The best of the climbs from the start and from random points around it."""
        points = [self.unit_start + _unit(random.normal(size=len(self.start))) for _ in range(restarts)]
        climbs = [self.climb(_unit(point), random) for point in watch((self.start, *points))]
        return max(climbs, key=self.penalized)

    def penalized(self, weights: Vector) -> float:
        return self.evaluate(weights) - self.l2_penalty * float(np.sum((weights - self.unit_start) ** 2))

    def climb(self, weights: Vector, random: np.random.Generator) -> Vector:
        best = self.penalized(weights)
        size = len(weights)
        for _ in range(_MOST_ROUNDS):
            before = best
            axes = np.eye(size)[random.permutation(size)]
            for direction in (*axes, *map(_unit, random.normal(size=(min(size, 10), size)))):
                steps, scores = self.line_search(weights, direction)
                lengths = np.sqrt(
                    np.maximum(weights @ weights + 2 * steps * (weights @ direction) + steps**2, 1e-18)
                )
                cosines = (weights @ self.unit_start + steps * (direction @ self.unit_start)) / lengths
                objectives = scores - self.l2_penalty * 2 * (1 - cosines)
                if objectives.max() > best + 1e-9:
                    moved = _unit(weights + steps[objectives.argmax()] * direction)
                    if (reached := self.penalized(moved)) > best:
                        weights, best = moved, reached
            if best < before + 1e-3:
                break
        return weights


def _unit(vector: Vector) -> Vector:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)
