"""Pairwise ranking optimisation (Hopkins and May 2011)."""

from dataclasses import dataclass

import numpy as np

from combo import Pool
from combo.base.arrays import Vector
from combo.base.logistic import fit_logistic, fit_sparse_logistic
from combo.core.plugins.spec import at_least
from combo_plugins.tuners import l2_penalty

_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Pro:
    """Logistic regression on pairs of hypotheses: of `samples` drawn in a segment, the `pairs` that differ most.

    Sentence scores favour short output, so the result is the mix of the regression's weights and the start
    that does best on the corpus metric, counting a penalty for its distance from the start.
    """

    samples: int = 5000
    pairs: int = 50
    regularization: float = 1.0

    sparse = True

    def __post_init__(self) -> None:
        at_least(1, self, "samples", "pairs")
        at_least(0, self, "regularization")

    def __call__(self, pool: Pool, start: Vector, random: np.random.Generator) -> Vector:
        # One average segment added to each smooths BLEU without changing the length that it wants.
        gains = pool.objective(
            pool.statistics + pool.statistics[pool.best(pool.features @ start)].mean(axis=0)
        )
        pairs = []
        for rows in pool:
            size = rows.stop - rows.start
            drawn = (
                np.arange(size**2) if size**2 <= self.samples else random.integers(size**2, size=self.samples)
            )
            better, worse = rows.start + drawn // size, rows.start + drawn % size
            leads = gains[better] - gains[worse]
            widest = np.argsort(-leads, kind="stable")[: min(self.pairs, np.count_nonzero(leads > 1e-9))]
            pairs.append(np.array([better[widest], worse[widest]]))
        better, worse = np.hstack(pairs)
        examples = pool.features[better] - pool.features[worse]
        ridge = 1.0 + len(better) / len(pool)
        fit = fit_logistic if isinstance(examples, np.ndarray) else fit_sparse_logistic
        ranked = fit(examples, np.ones(len(better)), np.full(len(start), ridge))
        if start.any() and ranked.any():
            ranked *= np.linalg.norm(start) / np.linalg.norm(ranked)
        penalty = l2_penalty(self.regularization, pool)
        mixes = [start + share * (ranked - start) for share in _SHARES]
        return max(mixes, key=lambda mix: pool.evaluate(mix) - penalty * np.sum((mix - start) ** 2))
