from dataclasses import dataclass

import numpy as np

from combo import Register, hookimpl
from combo.toolkit import Examples, State, Vector, at_least


@dataclass(frozen=True)
class Neighbours:
    """The mean label of the `k` training rows whose features are nearest. It saves every training row."""

    k: int = 10

    def __post_init__(self) -> None:
        at_least(1, self, "k")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        return {"rows": examples.features.copy(), "labels": labels.copy()}

    def predict(self, state: State, examples: Examples) -> Vector:
        rows, labels = state["rows"], state["labels"]
        squares, k = (rows**2).sum(axis=1), min(self.k, len(rows))
        # Squared distances, less the query's own square. Going row by row keeps memory small.
        distances = (squares - 2 * (rows @ query) for query in examples.features)
        return np.array([labels[np.argpartition(each, k - 1)[:k]].mean() for each in distances])


@hookimpl
def register_regressors(register: Register) -> None:
    register("neighbours", Neighbours)
