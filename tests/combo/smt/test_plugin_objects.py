"""Objects in place of specs. They serve wherever no saved model has to name them."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

import combo
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.models.align import word_model_training
from combo.options.training import Training, Tuning
from combo.smt.engine_training import train_engine
from combo.smt.passages import Passages
from combo.smt.tuning import Development
from combo_plugins.aligners.ibm1 import Ibm1

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


class Exact:
    """The share of translations that equal a reference."""

    def statistics(self, texts, references):
        return [[text in references, 1] for text in texts]

    def score(self, statistics):
        return 100 * statistics[:, 0] / statistics[:, 1]


@dataclass
class Idle:
    calls: int = 0

    def __call__(self, pool, start, random):
        self.calls += 1
        return np.array(start)


class OwnAligner:
    training = Ibm1

    def __call__(self, left, right):
        return []


@pytest.fixture(scope="module")
def pairs(examples):
    sides = [(examples / "corpus" / f"train.{side}").read_text("utf-8").splitlines() for side in ("de", "en")]
    return list(zip(*sides, strict=True))[:120]


@pytest.mark.parametrize("jobs", [1, 2])
def test_objects_tune_an_engine_that_runs_without_them(pairs, tmp_path, jobs):
    sources, references = map(list, zip(*pairs[80:], strict=True))
    tuner = Idle()
    tuning = Tuning(metric=given_plugin("metric", Exact()), tuner=given_plugin("tuner", tuner), rounds=1)
    dev = Development(Passages.of(sources), [references])
    train_engine("phrase", pairs[:80], tmp_path / "m", Training(classes=0, jobs=jobs), dev, tuning)
    texts = [nbest[0].text for nbest in combo.translate(sources, model=tmp_path / "m")["m"]]
    right = sum(map(str.__eq__, texts, references))
    recorded = json.loads((tmp_path / "m/model.json").read_text())["tuning"]
    assert right > 0 and recorded["score"] == pytest.approx(100 * right / 40)
    assert (recorded["metric"], recorded["tuner"]["name"], tuner.calls) == ("Exact", "Idle", 1)


def test_an_aligner_object_trains_the_engine_that_its_spec_does(pairs, tmp_path):
    for name, aligner in {"object": given_plugin("aligner", OwnAligner()), "spec": Spec("ibm1")}.items():
        training = Training(classes=0, aligners=[aligner])
        train_engine("phrase", pairs, tmp_path / name, training, None, Tuning(rounds=0))
    assert (tmp_path / "object/phrases.table").read_bytes() == (tmp_path / "spec/phrases.table").read_bytes()


def test_a_word_model_refuses_an_object_before_it_reads_a_pair(pairs, tmp_path):
    aligner, unread = given_plugin("aligner", OwnAligner()), iter(pairs)
    with pytest.raises(combo.ComboError, match="OwnAligner is no installed plugin"):
        word_model_training.train(unread, aligner)
    assert next(unread) == pairs[0]
    with pytest.raises(combo.ComboError, match="OwnAligner is no installed plugin"):
        word_model_training.train(pairs, aligner, jobs=1, to_save=False).save(tmp_path / "m")
    assert not (tmp_path / "m").exists()
