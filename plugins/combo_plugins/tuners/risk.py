"""Minimum risk training: the metric of the expected statistics (Smith and Eisner 2006)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from combo import Pool
from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo_plugins.tuners import l2_penalty


@dataclass(frozen=True)
class Risk:
    """Maximises the expected metric under a softmax over each list, by L-BFGS. Smooth, so it overfits least.

    A higher `sharpness` brings the softmax closer to picking the best.
    """

    regularization: float = 0.5
    sharpness: float = 2.5

    sparse = True

    def __post_init__(self) -> None:
        at_least(0, self, "regularization")
        at_least(0.01, self, "sharpness")

    def __call__(self, pool: Pool, start: Vector, random: np.random.Generator) -> Vector:
        penalty = l2_penalty(self.regularization, pool)

        def loss(weights: Vector) -> tuple[float, Vector]:
            value, gradient = expected_objective(pool, self.sharpness * weights)
            away = weights - start
            return penalty * float(away @ away) - value, 2 * penalty * away - self.sharpness * gradient

        return minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 100}).x


def expected_objective(pool: Pool, weights: Vector) -> tuple[float, Vector]:
    """The objective, and its gradient in the weights."""
    starts = pool.offsets[:-1]
    scores = pool.features @ weights
    posteriors = np.exp(scores - np.maximum.reduceat(scores, starts)[pool.owners])
    posteriors /= np.add.reduceat(posteriors, starts)[pool.owners]
    expected = posteriors @ pool.statistics
    # Differences over the few statistics serve every metric alike. One that is 0 stays so, as less may have no score.
    steps = 1e-6 * np.abs(expected) + 1e-15
    nudges = np.diag(np.where(np.abs(expected) > 1e-6, steps, 0.0))
    slopes = (pool.objective(expected + nudges) - pool.objective(expected - nudges)) / (2 * steps)
    gains = pool.statistics @ slopes
    advantages = posteriors * (gains - np.add.reduceat(posteriors * gains, starts)[pool.owners])
    return float(pool.objective(expected)), advantages @ pool.features
