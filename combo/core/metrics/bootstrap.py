"""Paired bootstrap resampling (Koehn 2004), with the samples and the test that sacrebleu uses."""

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.core.metrics.metric import Metric

SAMPLES = 1000
SEED = 12345
_CELLS_AT_ONCE = 2_000_000


def resample(metric: Metric, statistics: Matrix, seed: int = SEED) -> Matrix:
    """[sample, system] scores from [segment, system, statistic]. All systems get the same samples."""
    size, systems, width = statistics.shape
    random = np.random.default_rng(seed)
    flat = statistics.reshape(size, -1)
    scores = []
    step = max(1, _CELLS_AT_ONCE // size)
    for done in range(0, SAMPLES, step):
        drawn = random.choice(size, size=(min(step, SAMPLES - done), size))
        times = np.stack([np.bincount(row, minlength=size) for row in drawn]).astype(float)
        scores.append(metric.score((times @ flat).reshape(-1, systems, width)))
    return np.concatenate(scores)


def interval(samples: Vector) -> tuple[float, float]:
    """The middle 95%."""
    ordered = np.sort(samples)
    tail = len(samples) // 40
    return float(ordered[tail]), float(ordered[-tail - 1])


def p_value(sampled_differences: Vector, difference: float) -> float:
    """The chance of a difference this large, in either direction, between systems that are equally good."""
    spread = np.abs(sampled_differences)
    # Ties count, so that a system never differs significantly from itself.
    return float((np.sum(spread - spread.mean() >= abs(difference)) + 1) / (len(spread) + 1))
