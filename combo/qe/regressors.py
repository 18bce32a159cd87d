"""What a regressor must do, and calling one so that its mistakes become errors and not estimates."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError, unknown
from combo.core.plugins.protocols import State
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered

AUTO = ("linear", "trees", "mlp", "svr")


class Examples(NamedTuple):
    features: Matrix
    """Each column has the mean 0 and the standard deviation 1 in training, as do the labels."""
    sources: Sequence[str]
    texts: Sequence[str]

    def only(self, rows: Indices) -> "Examples":
        return Examples(self.features[rows], [self.sources[i] for i in rows], [self.texts[i] for i in rows])


class Regressor(Protocol):
    """docs/develop/regressors.md explains the optional members, `explain` and `slow`."""

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State: ...

    def predict(self, state: State, examples: Examples) -> Vector: ...


def resolved(spec: str | Spec) -> Spec:
    """With every option stated and checked."""
    spec = Spec.parse(spec)
    names = installed().entries["regressor"]
    if not isinstance(spec, Unregistered) and spec.name not in names:
        raise unknown("regressor", spec.name, ("auto", *names))
    regressor = installed().create("regressor", spec)
    if missing := [method for method in ("fit", "predict") if not hasattr(regressor, method)]:
        raise ComboError(f"{spec.name} cannot serve as a regressor: it has no {' and no '.join(missing)}.")
    return installed().resolve("regressor", spec)


def fit(spec: Spec, examples: Examples, labels: Vector, seed: int) -> State:
    regressor: Regressor = installed().create("regressor", spec)
    state = regressor.fit(examples, labels, seed)
    if not (isinstance(state, Mapping) and all(map(_is_plain, state, state.values()))):
        raise _faulty(spec, "from `fit` a dict of names and numpy arrays that hold no objects")
    return {name: np.asarray(array) for name, array in state.items()}


def explain(spec: Spec, state: State, examples: Examples) -> tuple[Vector, Matrix]:
    """The estimates, and how far each feature moved each from that of an average row; 0 if that is not told."""
    regressor = installed().create("regressor", spec)
    shape = examples.features.shape
    if hasattr(regressor, "explain"):
        estimates, effects = regressor.explain(state, examples)
    else:
        estimates, effects = regressor.predict(state, examples), np.zeros(shape)
    if np.shape(estimates) != shape[:1] or not np.isfinite(estimates).all():
        raise _faulty(spec, "one finite estimate for each row")
    if np.shape(effects) != shape or not np.isfinite(effects).all():
        raise _faulty(spec, "one finite effect for each row and feature")
    return np.asarray(estimates), np.asarray(effects)


def _is_plain(name: object, array: object) -> bool:
    return isinstance(name, str) and isinstance(array, np.ndarray | np.generic) and not array.dtype.hasobject


def _faulty(spec: Spec, wanted: str) -> ComboError:
    return ComboError(
        f"the regressor '{spec.name}' did not return {wanted}. Try it with combo.testing.check_regressor."
    )
