import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import combo
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.flow.methods import Additions
from helpers import noisy_engines
from outside_plugins import Majority, Recall

pytestmark = [
    pytest.mark.filterwarnings("ignore::combo.ComboWarning"),
    pytest.mark.usefixtures("outside_plugins"),
]

SYSTEMS = {"a": ["one cat sat here"], "b": ["the dog sat here"], "c": ["the cat ran here"]}


@pytest.mark.parametrize("options", [{"method": "majority"}, {"decoders": "majority"}])
def test_a_decoder_that_splices_is_a_method(options, tmp_path):
    (result,) = combo.combine(SYSTEMS, **options, report=tmp_path / "report.html")
    assert (result.text, result.system) == ("the cat sat here", "majority")
    assert result.margin == pytest.approx((9 - 8) / 4)
    combo.tune(*noisy_engines(30), **options).save(tmp_path / "m")
    model = combo.load(tmp_path / "m")
    assert (model.method, list(model.report.methods)) == ("majority", ["majority"])
    assert model.report.gain > 10


def test_auto_tries_only_the_built_in_methods():
    model = combo.tune(*noisy_engines(10), decoders="shout", rounds=1)
    assert list(model.report.methods) == ["select", "mbr", "units", "flexible"]


@pytest.mark.parametrize(("method", "takes_lm"), [("majority", False), ("fluent", True)])
def test_the_language_model_goes_to_a_decoder_that_has_the_option(method, takes_lm, examples, tmp_path):
    lm = examples / "moses/lm.arpa"
    combo.tune(*noisy_engines(10), method=method, lm=lm, rounds=1).save(tmp_path / "m")
    steps = {
        step["name"]: step["options"] for step in json.loads((tmp_path / "m/model.json").read_text())["steps"]
    }
    assert steps[method] == ({"lm": steps["lm"]["path"]} if takes_lm else {})


@pytest.mark.parametrize(
    ("method", "message"),
    [("shout", "does not splice"), ("openai", "does not splice"), ("majorty", "Did you mean 'majority'")],
)
def test_other_methods_are_refused(method, message):
    with pytest.raises(combo.ComboError, match=message):
        combo.combine(SYSTEMS, method=method)
    with pytest.raises(combo.ComboError, match=message):
        combo.tune(*noisy_engines(10), method=method)


@dataclass(frozen=True)
class Dogs:
    columns = ("dogs",)
    weights = {"dogs": 100.0}

    def __call__(self, segment):
        return [[text.count("dog")] for text in segment.texts]


@dataclass(frozen=True)
class OwnRecall(Recall):
    pass


@dataclass(frozen=True)
class OwnMajority(Majority):
    pass


class Last:
    def __call__(self, segment, features, weights):
        return np.arange(len(segment))


class Diagonal:
    def __call__(self, left, right):
        return [(place, place) for place in range(min(len(left), len(right)))]


class Sevens:
    def __call__(self, pool, start, random):
        return np.full(len(start), -7.0)


def test_objects_combine():
    def chosen(**options):
        return combo.combine(SYSTEMS, **options)[0].text

    assert chosen(decoders=[OwnMajority()]) == "the cat sat here"
    assert chosen(features=[Dogs()]) == "the dog sat here"
    assert chosen(selector=Last()) == "the cat ran here"
    voting = Spec("confusion", {"voting": True, "aligner": given_plugin("aligner", Diagonal())})
    systems = {name: [f"Today {text}"] for name, (text,) in SYSTEMS.items()}
    assert combo.combine(systems, decoders=[voting])[0].text == "Today the cat sat here"


def test_a_model_does_not_hold_its_tuner(tmp_path):
    combo.tune(*noisy_engines(10), method="mbr", tuner=Sevens()).save(tmp_path / "m")
    weights = combo.load(tmp_path / "m").weights
    assert len(weights) == 4 and max(weights.values()) < 0


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"features": [given_plugin("feature", Dogs())]}, "Dogs"),
        ({"decoders": [given_plugin("decoder", OwnMajority())]}, "OwnMajority"),
        ({"features": [Spec("mbr", {"utility": given_plugin("metric", OwnRecall())})]}, "OwnRecall"),
        ({"decoders": [Spec("confusion", {"aligner": given_plugin("aligner", Diagonal())})]}, "Diagonal"),
    ],
)
def test_a_model_with_an_object_works_but_is_not_saved(options, name, examples, tmp_path):
    systems, references = noisy_engines(10)
    lm = examples / "moses/lm.arpa"
    model = combo.tune(systems, references, method="select", rounds=1, lm=lm, **options)
    assert combo.combine(systems, model=model, lm=lm, jobs=2) == combo.combine(systems, model=model)
    for save in (Additions(**options).check_savable, lambda: model.save(tmp_path / "m")):
        with pytest.raises(combo.ComboError, match=f"cannot be saved, since {name} is no installed plugin"):
            save()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"name": "checks"', '"name": "named_module:Class"', "no feature named 'named_module:Class'"),
        ('"name": "majority"', '"name": "named_module:Class"', "no decoder named 'named_module:Class'"),
        ('"name": "linear"', '"name": "named_module:Class"', "no selector named 'named_module:Class'"),
        ('"utility": "ter"', '"utility": "named_module:Class"', "no metric named 'named_module'"),
    ],
)
def test_a_model_imports_no_module_that_it_names(old, new, message, write, tmp_path, monkeypatch):
    write("named_module.py", "class Class: pass")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    systems, references = noisy_engines(10)
    combo.tune(systems, references, method="majority", metric="ter", rounds=1).save("m")
    manifest = Path("m/model.json")
    manifest.write_text(manifest.read_text().replace(old, new))
    with pytest.raises(combo.ComboError, match=message):
        combo.combine(systems, model="m")
    assert "named_module" not in sys.modules
