"""The regressors. scikit-learn fits them; they are saved as arrays, and applied with numpy alone."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import NamedTuple, Protocol

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError, unknown
from combo.core.plugins.protocols import State
from combo.core.plugins.spec import Spec, at_least
from combo.qe.forest import Forest

REGRESSORS = {
    "linear": "combo.qe.regressors:Linear",
    "trees": "combo.qe.regressors:Trees",
    "mlp": "combo.qe.regressors:Mlp",
    "svr": "combo.qe.regressors:Svr",
    "encoder": "combo.qe.neural:Encoder",
}
AUTO = ("linear", "trees", "mlp", "svr")


class Examples(NamedTuple):
    features: Matrix
    """Each column has the mean 0 and the spread 1 in training, as do the labels."""
    sources: Sequence[str]
    texts: Sequence[str]

    def only(self, rows: Indices) -> "Examples":
        return Examples(self.features[rows], [self.sources[i] for i in rows], [self.texts[i] for i in rows])


class Regressor(Protocol):
    """A dataclass of options. One that is slow to fit may set `folds`, to be tested on only so many."""

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State: ...

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        """The estimates, and how far each feature moved each of them from that of an average row."""


def regressor(spec: str | Spec) -> tuple[Spec, Regressor]:
    """The spec with every option stated, and what it describes."""
    spec = Spec.parse(spec)
    if spec.name not in REGRESSORS:
        raise unknown("regressor", spec.name, ("auto", *REGRESSORS))
    kind = resolve_name(REGRESSORS[spec.name])
    spec = spec.completed(kind)
    return spec, kind(**spec.options)


@dataclass(frozen=True)
class Linear:
    """Ridge regression, with the penalty that does best when each row in turn is left out."""

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from sklearn.linear_model import RidgeCV

        model = RidgeCV(np.logspace(0, 4, 9)).fit(examples.features, labels)
        return {"weights": model.coef_, "bias": np.array(model.intercept_)}

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        effects = examples.features * state["weights"]
        return effects.sum(axis=1) + state["bias"], effects


@dataclass(frozen=True)
class Trees:
    """Gradient boosting."""

    count: int = 200
    depth: int = 4
    rate: float = 0.03

    def __post_init__(self) -> None:
        at_least(1, self, "count", "depth")
        at_least(1e-6, self, "rate")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from sklearn.ensemble import HistGradientBoostingRegressor

        model = HistGradientBoostingRegressor(
            learning_rate=self.rate,
            max_iter=self.count,
            max_depth=self.depth,
            min_samples_leaf=min(30, 1 + len(labels) // 10),
            max_features=0.2,
            max_bins=63,
            early_stopping=False,
            random_state=seed,
        )
        return Forest.of(model.fit(examples.features, labels))._asdict()

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        return Forest(**state).apply(examples.features)


@dataclass(frozen=True)
class Mlp:
    """A perceptron with one hidden layer of rectified units."""

    units: int = 64
    decay: float = 3.0
    epochs: int = 40

    def __post_init__(self) -> None:
        at_least(1, self, "units", "epochs")
        at_least(0, self, "decay")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor

        size = min(128, 1 + len(labels) // 20)
        model = MLPRegressor(
            hidden_layer_sizes=(self.units,),
            alpha=self.decay * size / 128,
            batch_size=size,
            max_iter=self.epochs,
            random_state=seed,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.filterwarnings("error", "Training interrupted")  # or Ctrl-C would end only this fit
            try:
                model.fit(examples.features, labels)
            except UserWarning:
                raise KeyboardInterrupt from None
        names = ("inner", "outer", "inner_bias", "outer_bias")
        return dict(zip(names, [*model.coefs_, *model.intercepts_], strict=True))

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        moved, outer, resting = examples.features @ state["inner"], state["outer"][:, 0], state["inner_bias"]
        hidden = np.maximum(moved + resting, 0)
        # Each unit's change from rest is shared among the features in proportion to their part in its input.
        slopes = (hidden - np.maximum(resting, 0)) / np.where(moved == 0, 1, moved)
        return hidden @ outer + state["outer_bias"], examples.features * ((slopes * outer) @ state["inner"].T)


@dataclass(frozen=True)
class Svr:
    """Support vector regression with a Gaussian kernel. Its time grows fast, so it takes at most `rows`."""

    cost: float = 1.0
    width: float = 4.0
    epsilon: float = 0.3
    rows: int = 8000

    def __post_init__(self) -> None:
        at_least(0, self, "epsilon")
        at_least(2, self, "rows")
        if min(self.cost, self.width) <= 0:
            raise ComboError("svr: cost and width must be above 0.")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from sklearn.svm import SVR

        chosen = np.random.default_rng(seed).permutation(len(labels))[: self.rows]
        gamma = 1 / (self.width * examples.features.shape[1])
        model = SVR(C=self.cost, gamma=gamma, epsilon=self.epsilon, tol=0.01)
        model.fit(examples.features[chosen], labels[chosen])
        return {
            "vectors": model.support_vectors_.astype(np.float32),
            "weights": model.dual_coef_[0].astype(np.float32),
            "gamma": np.array(gamma, np.float32),
            "bias": model.intercept_,
        }

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        rows, vectors, gamma = examples.features.astype(np.float32), state["vectors"], state["gamma"]
        terms = (2 * gamma * rows) @ vectors.T
        terms -= gamma * np.einsum("ij,ij->i", vectors, vectors)
        terms -= gamma * np.einsum("ij,ij->i", rows, rows)[:, None]
        np.exp(terms, out=terms)
        terms *= state["weights"]
        sums = terms.sum(axis=1, dtype=float)
        slopes = 2 * gamma * (terms @ vectors - sums[:, None] * rows)
        return sums + state["bias"], examples.features * slopes
