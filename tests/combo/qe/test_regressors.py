import copy

import numpy as np
import pytest
import sklearn
from numpy.lib.recfunctions import rename_fields
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVR

from combo import ComboError
from combo.core.plugins.registry import installed
from combo.qe.blend import fit_blend
from combo.qe.forest import Forest
from combo.qe.regressors import AUTO, Examples, resolved


def sample(size, seed=0):
    """The label follows the first column, and is noisier where the second is high."""
    random = np.random.default_rng(seed)
    rows = random.normal(size=(size, 4))
    return Examples(rows, [""] * size, [""] * size), rows[:, 0] + random.normal(size=size) * (
        0.3 + 0.08 * rows[:, 1]
    )


def test_a_forest_gives_what_scikit_learn_gives_and_its_effects_add_up():
    (rows, _, _), labels = sample(600)
    model = HistGradientBoostingRegressor(max_iter=12, max_depth=5).fit(rows, labels)
    forest = Forest.of(model, rows)
    outputs, effects = forest.apply(rows)
    assert outputs == pytest.approx(model.predict(rows))
    assert effects.sum(axis=1) == pytest.approx(outputs - outputs.mean())


def shift_thresholds(model):
    for (predictor,) in model._predictors:
        predictor.nodes["num_threshold"] += 0.5


def rename_baseline(model):
    del model._baseline_prediction


def rename_a_field(model):
    for (predictor,) in model._predictors:
        predictor.nodes = rename_fields(predictor.nodes, {"is_leaf": "leaf"})


@pytest.mark.parametrize("booster", [HistGradientBoostingRegressor, HistGradientBoostingClassifier])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (shift_thresholds, "other values"),
        (rename_baseline, "_baseline_prediction"),
        (rename_a_field, "is_leaf"),
    ],
)
def test_trees_whose_private_form_has_changed_are_refused(booster, change, cause):
    """As in a later scikit-learn: the public methods answer as before, and the private attributes differ."""
    (rows, _, _), labels = sample(200)
    model = booster(max_iter=5).fit(rows, labels > 0)
    Forest.of(model, rows)
    later = copy.deepcopy(model)
    later._raw_predict = model._raw_predict
    change(later)
    with pytest.raises(
        ComboError, match=f"trees of scikit-learn {sklearn.__version__} .*{cause}.*pip install"
    ):
        Forest.of(later, rows)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("spec", "peer"),
    [
        ("svr", SVR(gamma=1 / 16, epsilon=0.3)),
        (
            "mlp:units=5,epochs=3,decay=0",
            MLPRegressor(hidden_layer_sizes=(5,), alpha=0, batch_size=11, max_iter=3, random_state=0),
        ),
    ],
)
def test_arrays_give_what_scikit_learn_gives(spec, peer):
    (examples, labels), own = sample(200), installed().create("regressor", spec)
    expected = peer.fit(examples.features, labels).predict(examples.features)
    assert own.predict(own.fit(examples, labels, 0), examples) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("name", AUTO)
def test_each_regressor_finds_and_credits_the_column_that_matters(name):
    own, (new, _) = installed().create("regressor", name), sample(100, seed=1)
    estimates, effects = own.explain(own.fit(*sample(200), 0), new)
    assert np.corrcoef(estimates, new.features[:, 0])[0, 1] > 0.95
    assert np.corrcoef(effects[:, 0], estimates)[0, 1] > 0.95


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_intervals_cover_their_share_and_widen_with_the_noise(level):
    blend, _, _ = fit_blend([resolved("linear")], *sample(3000), np.arange(3000) % 5, 0, 1)
    new, labels = sample(5000, seed=1)
    low, high = blend.interval(new.features, blend.predict(new)[0], level).T
    assert np.mean((low <= labels) & (labels <= high)) == pytest.approx(level, abs=0.025)
    assert np.corrcoef(high - low, new.features[:, 1])[0, 1] > 0.9
