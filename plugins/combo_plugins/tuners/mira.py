"""Batch k-best MIRA (Cherry and Foster 2012)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from combo import Pool
from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo_plugins.tuners import l2_penalty

_DECAY = 0.999
_GAIN_SCALE = 0.05


@dataclass(frozen=True)
class Mira:
    """Segment by segment, moves the weights from a feared hypothesis towards a hoped-for one.

    No step is longer than `step` times their difference. The result is the best of the averages taken after
    each of the `epochs`, counting a penalty for its distance from the start.
    """

    epochs: int = 20
    step: float = 0.002
    regularization: float = 1.0

    sparse = True

    def __post_init__(self) -> None:
        at_least(1, self, "epochs")
        at_least(0, self, "step", "regularization")

    def __call__(self, pool: Pool, start: Vector, random: np.random.Generator) -> Vector:
        segments = [(pool.features[rows], pool.statistics[rows]) for rows in pool]
        weights, summed = start.copy(), np.zeros(len(start))
        averages = [start]
        # A hypothesis is judged by what it does to the score of a decaying document of recent choices.
        document = pool.statistics[pool.best(pool.features @ start)].mean(axis=0)
        size = 1.0
        for epoch in range(1, self.epochs + 1):
            for segment in random.permutation(len(segments)):
                features, statistics = segments[segment]
                scores = features @ weights
                gains = _GAIN_SCALE * (size + 1) * pool.objective(document + statistics)
                hope, fear = np.argmax(scores + gains), np.argmax(scores - gains)
                difference = _row(features, hope) - _row(features, fear)
                violation = gains[hope] - gains[fear] - (scores[hope] - scores[fear])
                if violation > 0 and difference.any():
                    weights += min(self.step, violation / (difference @ difference)) * difference
                document, size = _DECAY * document + statistics[scores.argmax()], _DECAY * size + 1
                summed += weights
            averages.append(summed / (epoch * len(segments)))
        penalty = l2_penalty(self.regularization, pool)
        return max(
            averages, key=lambda average: pool.evaluate(average) - penalty * np.sum((average - start) ** 2)
        )


def _row(features: Any, place: np.intp) -> Vector:
    """Of dense or compressed rows. scipy's own indexing is many times slower."""
    if isinstance(features, np.ndarray):
        return features[place]
    row = np.zeros(features.shape[1])
    entries = slice(*features.indptr[place : place + 2])
    row[features.indices[entries]] = features.data[entries]
    return row
