"""The regressors of the default blend. scikit-learn fits them, and numpy alone applies their arrays."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from combo import ComboError
from combo.toolkit import Examples, Forest, Matrix, State, Vector, at_least


class _Explaining(ABC):
    @abstractmethod
    def explain(self, state: State, examples: Examples) -> tuple[Vector, Matrix]: ...

    def predict(self, state: State, examples: Examples) -> Vector:
        return self.explain(state, examples)[0]


@dataclass(frozen=True)
class Linear(_Explaining):
    """Ridge regression, with the penalty that does best when each row in turn is left out."""

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from sklearn.linear_model import RidgeCV

        model = RidgeCV(np.logspace(0, 4, 9)).fit(examples.features, labels)
        return {"weights": model.coef_, "bias": np.array(model.intercept_)}

    def explain(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        effects = examples.features * state["weights"]
        return effects.sum(axis=1) + state["bias"], effects


@dataclass(frozen=True)
class Trees(_Explaining):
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
        return Forest.of(model.fit(examples.features, labels), examples.features)._asdict()

    def explain(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        return Forest(**state).apply(examples.features)


@dataclass(frozen=True)
class Mlp(_Explaining):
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

    def explain(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        inner, inner_bias, outer = state["inner"], state["inner_bias"], state["outer"][:, 0]
        inputs = examples.features @ inner
        hidden = np.maximum(inputs + inner_bias, 0)
        # Each unit's change from rest is shared among the features in proportion to their part in its input.
        slopes = (hidden - np.maximum(inner_bias, 0)) / np.where(inputs == 0, 1, inputs)
        return hidden @ outer + state["outer_bias"], examples.features * ((slopes * outer) @ inner.T)


@dataclass(frozen=True)
class Svr(_Explaining):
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

    def explain(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        rows = examples.features.astype(np.float32)
        vectors, gamma = state["vectors"], state["gamma"]
        terms = (2 * gamma * rows) @ vectors.T
        terms -= gamma * np.einsum("ij,ij->i", vectors, vectors)
        terms -= gamma * np.einsum("ij,ij->i", rows, rows)[:, None]
        np.exp(terms, out=terms)
        terms *= state["weights"]
        sums = terms.sum(axis=1, dtype=float)
        slopes = 2 * gamma * (terms @ vectors - sums[:, None] * rows)
        return sums + state["bias"], examples.features * slopes
