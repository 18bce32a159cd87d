"""The check of regressors."""

from typing import Any

import numpy as np

import combo.testing.samples as samples
from combo.base.arrays import Vector
from combo.qe.regressors import Examples
from combo.testing.plugins import checked_plugin, finite_numbers, pickled, require, storable


def check_regressor(regressor: Any) -> None:
    """Arrays that a model can store, and from them alone a finite estimate that follows the labels."""
    regressor = checked_plugin("regressor", regressor, "fit")
    require(hasattr(regressor, "predict"), "it has `fit`, but no `predict`")
    unfitted, again = pickled(regressor), pickled(regressor)
    (examples, labels), (new, new_labels) = _sample(200, seed=0), _sample(40, seed=1)
    inputs = (examples.features, labels, new.features)
    originals = [array.copy() for array in inputs]
    state = storable(regressor.fit(examples, labels, 0), "fit")
    estimates = _predict(regressor, state, new)
    require(all(map(np.array_equal, inputs, originals)), "it changed its input, which other regressors share")

    def agrees(other: Any) -> bool:
        return np.allclose(other, estimates, rtol=1e-3, atol=1e-3)

    require(
        np.mean((estimates - new_labels) ** 2) < new_labels.var(), "it does no better than the mean label"
    )
    try:
        restored = _predict(unfitted, state, new)
    except AttributeError:
        restored = np.full(len(estimates), np.nan)
    require(agrees(restored), "`predict` needs more than the state, which is all that a model stores")
    repeated = _predict(again, again.fit(examples, labels, 0), new)
    require(agrees(repeated), "two fits with one seed differ; draw only from `seed`")
    alone = [_predict(regressor, state, new.only(np.array([row])))[0] for row in range(len(new_labels))]
    require(agrees(alone), "a row's estimate changes with the other rows")
    if hasattr(regressor, "explain"):
        explained, effects = regressor.explain(state, new)
        finite_numbers(effects, *new.features.shape)
        require(agrees(explained), "`explain` and `predict` give different estimates")
    # Opening a model tries it on such a row.
    _predict(regressor, state, Examples(np.zeros((1, new.features.shape[1])), [""], [""]))


def _predict(regressor: Any, state: Any, examples: Examples) -> Vector:
    return np.array(finite_numbers(regressor.predict(state, examples), len(examples.features)))


def _sample(size: int, seed: int) -> tuple[Examples, Vector]:
    """The label is the length of the text. The first column follows it, the next is noise, the last constant."""
    random = np.random.default_rng(seed)
    batch = samples.batch()
    rows = random.integers(len(batch), size=size)
    lengths = np.log1p(batch.lengths)
    labels = ((lengths - lengths.mean()) / lengths.std())[rows]
    features = np.column_stack(
        [labels + random.normal(0, 0.2, size), random.normal(size=size), np.zeros(size)]
    )
    return Examples(features, [batch.sources.texts[i] for i in rows], [batch.texts[i] for i in rows]), labels
