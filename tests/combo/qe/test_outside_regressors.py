"""Regressors and features that Combo does not ship: installed, and as objects."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import combo
from combo.core.plugins.registry import Entry, installed
from combo.testing import check_regressor

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


@dataclass(frozen=True)
class Nearest:
    """The mean label of the `k` training texts that are nearest in length."""

    k: int = 3
    notes: Path | None = None

    def fit(self, examples, labels, seed):
        return {"lengths": np.array([len(text) for text in examples.texts]), "labels": labels}

    def predict(self, state, examples):
        distances = np.abs(np.array([[len(text)] for text in examples.texts]) - state["lengths"])
        return state["labels"][np.argsort(distances, axis=1, kind="stable")[:, : self.k]].mean(axis=1)


@dataclass(frozen=True)
class Vowels:
    """How often a text has the letter e."""

    columns = ("vowels",)

    def __call__(self, segment):
        return np.array([[text.count("e")] for text in segment.texts], float)


@pytest.fixture
def nearest(monkeypatch):
    monkeypatch.setitem(installed().entries["regressor"], "nearest", Entry(Nearest, "tests"))


@pytest.fixture(scope="module")
def train(table):
    def call(label=len, **options):
        return combo.train_estimator(
            table["translation"], table["source"], map(label, table["translation"]), **options
        )

    return call


def by_hand(table, text):
    """With the length as the label, it is the mean of the three nearest lengths."""
    return np.mean(sorted(map(len, table["translation"]), key=lambda length: abs(length - len(text)))[:3])


TEXTS = ["A short one.", "This translation is a good deal longer than that."]


def test_an_installed_regressor_is_validated_saved_and_used(nearest, table, write, combo_cli, monkeypatch):
    files = ["-s", write("source", table["source"]), "-t", write("mt", table["translation"])]
    scores = write("scores", [len(text) for text in table["translation"]])
    spec = f"nearest:notes={write('notes', 'x')}"
    trained = combo_cli(
        "qe", "train", *files, "--scores", scores, "--regressor", spec, "-o", "model", "-j", 2
    )
    assert "nearest" in trained.out + trained.err
    manifest = json.loads(Path("model/model.json").read_text())
    assert manifest["training"]["regressors"]["nearest"]["pearson"] > 0.8
    assert manifest["regressors"][0]["options"]["k"] == 3
    assert sorted(np.load("model/regressor1.npz", allow_pickle=False)) == ["labels", "lengths"]
    predict = ["qe", "predict", "-m", "model", "-s", write("s", ["x", "y"]), "-t", write("t", TEXTS)]
    expected = [by_hand(table, text) for text in TEXTS]
    assert list(map(float, combo_cli(*predict).lines)) == pytest.approx(expected, abs=1e-4)
    monkeypatch.delitem(installed().entries["regressor"], "nearest")
    assert "there is no regressor named 'nearest'" in combo_cli(*predict, status=1).err


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_object_is_a_regressor_but_cannot_be_saved(train, table, tmp_path, jobs):
    estimator = train(regressors=[Nearest()], jobs=jobs)
    estimates = combo.estimate(TEXTS, ["x", "y"], estimator, jobs=jobs)
    assert [each.score for each in estimates] == pytest.approx([by_hand(table, text) for text in TEXTS])
    assert [each.drivers for each in estimates] == [{}, {}]
    with pytest.raises(combo.ComboError, match="Nearest is no installed plugin"):
        estimator.save(tmp_path / "model")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_object_is_a_feature_but_cannot_be_saved(train, table, tmp_path, jobs):
    estimator = train(lambda text: text.count("e"), features=[Vowels()], regressors=["linear"], jobs=jobs)
    text = max(table["translation"], key=lambda text: text.count("e"))
    assert next(iter(combo.estimate([text], ["x"], estimator)[0].drivers)) == "vowels"
    with pytest.raises(combo.ComboError, match="Vowels is no installed plugin"):
        estimator.save(tmp_path / "model")


def test_the_command_refuses_a_class_that_it_could_not_save(examples, write, combo_cli, monkeypatch):
    """Before it trains: this regressor cannot be fitted."""
    write("unfit.py", "import dataclasses\n@dataclasses.dataclass\nclass Unfit:\n    fit = predict = None")
    monkeypatch.setattr(sys, "path", list(sys.path))
    options = ["-i", examples / "qe/train.tsv", "--first", 30, "--regressor", "unfit:Unfit", "-o", "model"]
    assert "Unfit is no installed plugin" in combo_cli("qe", "train", *options, status=1).err


def test_a_feature_that_workers_cannot_send_back_is_refused(train):
    class Local(Vowels):
        pass

    with pytest.raises(combo.ComboError, match="must pickle"):
        train(features=[Local()], jobs=2)


def test_an_object_is_blended_with_the_built_ins(train):
    results = train(regressors=["trees:count=1", Nearest()]).summary.regressors
    assert list(results) == ["trees", "Nearest", "blend"]
    assert results["Nearest"]["mae"] < results["trees"]["mae"]


@pytest.mark.parametrize("kind", ["regressors", "features"])
def test_loading_imports_no_module_that_the_model_names(frozen, write, tmp_path, monkeypatch, kind):
    for file in frozen.rglob("*.*"):
        write(Path("model", file.relative_to(frozen)), file.read_bytes())
    manifest = json.loads((frozen / "model.json").read_text())
    manifest[kind][0]["name"] = "stowaway:Plugin"
    write("model/model.json", json.dumps(manifest))
    write("stowaway.py", "class Plugin: ...")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(combo.ComboError, match="named 'stowaway:Plugin'"):
        combo.estimate(["a"], ["b"], tmp_path / "model", token_scores=[[-1]])
    assert "stowaway" not in sys.modules


class Column(Nearest):
    """Gives a column where a vector is wanted."""

    def predict(self, state, examples):
        return super().predict(state, examples)[:, None]


class NotANumber(Nearest):
    """Divides by nothing."""

    def predict(self, state, examples):
        return np.full(len(examples.texts), np.nan)


class Pickling(Nearest):
    """Wants an object stored."""

    def fit(self, examples, labels, seed):
        return {**super().fit(examples, labels, seed), "model": np.array([self])}


class Vague(Nearest):
    """Explains too little."""

    def explain(self, state, examples):
        return self.predict(state, examples), np.zeros(1)


class Remembering(Nearest):
    """Keeps what it learned to itself."""

    def fit(self, examples, labels, seed):
        object.__setattr__(self, "state", super().fit(examples, labels, seed))
        return {}

    def predict(self, state, examples):
        return super().predict(self.state, examples)


class Unseeded(Nearest):
    """Ignores the seed."""

    def fit(self, examples, labels, seed):
        return super().fit(examples, labels + np.random.default_rng().normal(0, 0.1, len(labels)), seed)


class Centring(Nearest):
    """Looks at the other rows."""

    def predict(self, state, examples):
        estimates = super().predict(state, examples)
        return estimates - estimates.mean()


class Backwards(Nearest):
    """Has the sign wrong."""

    def predict(self, state, examples):
        return -super().predict(state, examples)


class Meddling(Nearest):
    """Scales the features in place."""

    def fit(self, examples, labels, seed):
        examples.features[:] *= 2
        return super().fit(examples, labels, seed)


class Contradicting(Nearest):
    """Explains other estimates than it gives."""

    def explain(self, state, examples):
        return 1 + self.predict(state, examples), examples.features


def test_a_sound_regressor_passes_the_check():
    check_regressor(Nearest())


@pytest.mark.parametrize(
    ("regressor", "fault"),
    [
        (Column, "shape"),
        (NotANumber, "NaN"),
        (Pickling, "no objects"),
        (Vague, "shape"),
        (Remembering, "more than the state"),
        (Unseeded, "one seed"),
        (Centring, "other rows"),
        (Backwards, "no better than the mean"),
        (Meddling, "changed its input"),
        (Contradicting, "different estimates"),
    ],
)
def test_the_check_finds_each_fault(regressor, fault):
    with pytest.raises(AssertionError, match=fault):
        check_regressor(regressor())


@pytest.mark.parametrize(
    ("regressor", "fault"),
    [
        (Column, "one finite estimate"),
        (NotANumber, "one finite estimate"),
        (Pickling, "no objects"),
        (Vague, "one finite effect"),
        (Vowels, "no fit and no predict"),
    ],
)
def test_training_refuses_a_faulty_regressor(train, regressor, fault):
    with pytest.raises(combo.ComboError, match=f"{regressor.__name__}.*{fault}"):
        train(regressors=[regressor()])
