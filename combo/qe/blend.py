"""From features to an estimate: regressors weighted by cross-validation, and a conformal interval."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.progress import track
from combo.core.plugins.protocols import State
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.io.parallel import map_ordered
from combo.qe import regressors
from combo.qe.regressors import Examples

FARTHEST = 5.0
"""In standard deviations. Regressors know nothing of what lies beyond."""
_LEAST_WEIGHT = 0.05
_KEPT_ERRORS = 2000
_LEAST_SPREAD = 0.3
"""Of a row's expected error, as a part of the mean error."""
_SPREAD_MODEL = Spec("linear")


class Scaler(NamedTuple):
    means: Vector
    factors: Vector
    """0 for a column that never varied."""

    @classmethod
    def of(cls, values: Matrix) -> "Scaler":
        known = np.ma.masked_invalid(values)
        means, spreads = known.mean(axis=0).filled(0), known.std(axis=0).filled(0)
        varies = spreads > 1e-9 * np.abs(means) + 1e-30
        return cls(means, np.divide(1, spreads, out=np.zeros(len(spreads)), where=varies))

    def __call__(self, values: Matrix) -> Matrix:
        """What is unknown is taken to be average."""
        return np.nan_to_num((values - self.means) * self.factors).clip(-FARTHEST, FARTHEST)


class Member(NamedTuple):
    spec: Spec
    weight: float
    state: State


@dataclass(frozen=True)
class Blend:
    """Works on standardised features and labels."""

    members: tuple[Member, ...]
    spread: State
    """A linear model of the size of a row's error, and in `errors` the held-out errors in those units, sorted."""

    def predict(self, examples: Examples) -> tuple[Vector, Matrix]:
        estimates, effects = np.zeros(len(examples.features)), np.zeros(examples.features.shape)
        for spec, weight, state in self.members:
            member_estimates, member_effects = regressors.explain(spec, state, examples)
            estimates += weight * member_estimates
            effects += weight * member_effects
        return estimates, effects

    def interval(self, features: Matrix, estimates: Vector, level: float) -> Matrix:
        """[row, low or high]: with equal tails, by the held-out errors (Vovk 2015)."""
        return estimates[:, None] + self.spreads(features, estimates)[:, None] * self.ends(level)

    def ends(self, level: float) -> Vector:
        """Of an interval about 0, in units of `spreads`."""
        errors = self.spread["errors"]
        beyond = max(int((len(errors) + 1) * (1 - level) / 2 + 1e-9), 1)
        return np.array([min(errors[beyond - 1], 0), max(errors[-beyond], 0)])

    def spreads(self, features: Matrix, estimates: Vector) -> Vector:
        """The size of each row's expected error."""
        return _spreads(self.spread, features, estimates)

    def calibrated(self, errors: Vector) -> "Blend":
        """With other held-out errors, in units of `spreads`."""
        return replace(self, spread={**self.spread, "errors": _thinned(errors)})


def fit_blend(
    specs: Sequence[Spec], examples: Examples, labels: Vector, folds: Indices, seed: int, jobs: int | None
) -> tuple[Blend, Matrix, Vector]:
    """With the held-out estimates of each regressor and last of the blend, NaN where untested; and the weights."""
    from scipy.optimize import nnls

    training = _Training(specs, examples, labels, folds, seed)
    tested = [1 if _is_slow(spec) else int(folds.max()) + 1 for spec in specs]
    tasks = [(member, fold) for member, count in enumerate(tested) for fold in range(count)]
    held_out = np.full((len(labels), len(specs)), np.nan)
    results = track(map_ordered(training.held_out, tasks, jobs), "cross-validating regressors", len(tasks))
    for (member, fold), estimates in zip(tasks, results, strict=True):
        held_out[folds == fold, member] = estimates
    rows = np.flatnonzero(folds < min(tested))
    weights = nnls(held_out[rows], labels[rows])[0] + 1e-9
    weights[weights < min(_LEAST_WEIGHT * weights.sum(), weights.max())] = 0
    weights /= weights.sum()
    used = np.flatnonzero(weights).tolist()
    states = track(map_ordered(training.fit, used, jobs), "fitting regressors", len(used))
    members = tuple(Member(specs[m], float(weights[m]), state) for m, state in zip(used, states, strict=True))
    blended = held_out @ weights
    spread = _fit_spread(examples.features[rows], blended[rows], labels[rows], folds[rows])
    return Blend(members, spread), np.column_stack([held_out, blended]), weights


@dataclass(frozen=True)
class _Training:
    specs: Sequence[Spec]
    examples: Examples
    labels: Vector
    folds: Indices
    seed: int

    def fit(self, member: int, without_fold: int = -1) -> State:
        spec = self.specs[member]
        seen = np.flatnonzero(self.folds != without_fold)
        with _threads(spec):
            return regressors.fit(spec, self.examples.only(seen), self.labels[seen], self.seed + member)

    def held_out(self, task: tuple[int, int]) -> Vector:
        """A regressor's estimates for one fold, after it has learned from the others."""
        member, fold = task
        spec, state = self.specs[member], self.fit(member, fold)
        parts = np.array_split(np.flatnonzero(self.folds == fold), 1 + len(self.labels) // 5000)
        with _threads(spec):
            return np.concatenate(
                [regressors.explain(spec, state, self.examples.only(part))[0] for part in parts]
            )


def _is_slow(spec: Spec) -> bool:
    return getattr(installed().create("regressor", spec), "slow", False)


def _threads(spec: Spec) -> AbstractContextManager[object]:
    import sklearn.ensemble  # noqa: F401 (loads the thread pool that is to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(None if _is_slow(spec) else 1)


def _fit_spread(features: Matrix, estimates: Vector, labels: Vector, folds: Indices) -> State:
    """Each half of the rows is measured by a model of the other, so that the errors are not flattered."""
    errors = labels - estimates
    halves = (folds if folds.any() else np.arange(len(folds))) % 2

    def fitted(rows: np.ndarray) -> State:
        sizes = np.abs(errors[rows])
        state = regressors.fit(_SPREAD_MODEL, _with_estimates(features[rows], estimates[rows]), sizes, 0)
        return {**state, "least": np.array(_LEAST_SPREAD * sizes.mean() + 1e-9)}

    scaled = np.empty(len(errors))
    for half in (halves == 0, halves == 1):
        scaled[half] = errors[half] / _spreads(fitted(~half), features[half], estimates[half])
    return {**fitted(halves >= 0), "errors": _thinned(scaled)}


def _thinned(errors: Vector) -> Vector:
    places = np.linspace(0, len(errors) - 1, min(len(errors), _KEPT_ERRORS))
    return np.sort(errors)[places.round().astype(int)]


def _with_estimates(features: Matrix, estimates: Vector) -> Examples:
    # Weighted up, so that the penalty spares them: errors are often least at the ends of the scale.
    return Examples(np.column_stack([features, 10 * estimates, 10 * estimates**2]), (), ())


def _spreads(state: State, features: Matrix, estimates: Vector) -> Vector:
    sizes, _ = regressors.explain(_SPREAD_MODEL, state, _with_estimates(features, estimates))
    return np.maximum(sizes, state["least"])
