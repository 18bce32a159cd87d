from dataclasses import dataclass

import numpy as np
import pytest
import sacrebleu

import combo
from combo.core.plugins.registry import Entry, installed
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def bleu(texts, references):
    return sacrebleu.corpus_bleu(list(map(str, texts)), [references]).score


@pytest.mark.parametrize("method", ["select", "mbr"])
def test_the_forecast_holds_on_new_text(method):
    systems, references = noisy_engines(200)
    model = combo.tune(systems, references, method=method)
    report = model.report
    assert (report.best_system, report.best_score) == ("e0", pytest.approx(bleu(systems["e0"], references)))
    assert sum(each.chosen for each in report.contributions) == pytest.approx(1)
    assert report.contributions[0].loss > report.contributions[-1].loss
    systems, references = noisy_engines(600, seed=1)
    gain = bleu(combo.combine(systems, model=model), references) - bleu(systems["e0"], references)
    assert 0 < report.interval[0] < gain < report.interval[1]


def test_a_good_engine_is_trusted_over_a_majority():
    def engines(seed):
        systems, references = noisy_engines(150, (0.05, 0.4), seed)
        wrong = systems.pop("e1")
        return {**systems, **{f"w{n}": [f"{text} {n}{n}{n}" for text in wrong] for n in range(3)}}, references

    model = combo.tune(*engines(0), method="select")
    assert np.mean([best.system == "e0" for best in combo.combine(engines(1)[0], model=model)]) > 0.9


def test_with_no_gain_the_model_falls_back():
    systems, references = noisy_engines(100, (0, 0.3, 0.3))
    model = combo.tune(systems, references)
    assert "does not beat e0, so the model falls back on it" in str(model.report)
    new = {"e0": ["odd one out", ""], "e1": ["we agree here", "still there"], "e2": ["we agree here", ""]}
    assert [best.text for best in combo.combine(new, model=model)] == ["odd one out", "still there"]


@dataclass
class Memory:
    """Knows the references that it has seen by heart."""

    known: str = ""
    columns = ("memory",)
    weights = {"memory": 100.0}

    def fit(self, segments):
        return {"known": np.array("|".join(segment.references[0] for segment in segments))}

    def restore(self, state):
        return Memory(str(state["known"]))

    def __call__(self, segment):
        return np.array([[text in self.known] for text in segment.texts])


def test_learning_by_heart_earns_nothing_in_cross_validation(monkeypatch):
    monkeypatch.setitem(installed().entries["feature"], "memory", Entry(Memory, "tests"))
    systems, references = noisy_engines(100, (0.3, 0.3))
    references = [
        systems[f"e{pick}"][place]
        for place, pick in enumerate(np.random.default_rng(0).integers(2, size=100))
    ]
    model = combo.tune(systems, references, method="select", features="memory")
    assert model.report.interval[0] <= 0
    assert model.report.score < 80


def test_auto_gives_each_method_the_gain_that_it_has_alone():
    systems, references = noisy_engines(100, (0.2, 0.3, 0.3))
    auto = combo.tune(systems, references)
    for method in ("select", "flexible"):
        alone = combo.tune(systems, references, method=method)
        assert alone.report.gain == auto.report.methods[method] != 0


@pytest.mark.parametrize(
    ("tuner", "metric"), [("mert", "bleu"), ("mira", "chrf"), ("pro", "ter"), ("risk", "ter")]
)
def test_a_seed_fixes_the_model_whatever_the_workers(tuner, metric):
    systems, references = noisy_engines(60)
    options = {"method": "select", "tuner": tuner, "metric": metric, "seed": 3}
    one, two = (combo.tune(systems, [references, references], jobs=jobs, **options) for jobs in (1, 2))
    assert (one.weights, one.report) == (two.weights, two.report)
    assert one.report.gain == pytest.approx(abs(one.report.score - one.report.best_score))


def test_empty_lines():
    systems, references = noisy_engines(30)
    references[3] = systems["e1"][4] = ""
    for lines in systems.values():
        lines[5] = ""
    model = combo.tune(systems, references, [""] * 30)
    assert np.isfinite([*model.weights.values(), model.report.gain]).all()


def test_too_little_to_tune_on():
    with pytest.raises(combo.ComboError, match="at least 5 segments"):
        combo.tune(*noisy_engines(4))
    with pytest.raises(combo.ComboError, match="needs references"):
        combo.tune(noisy_engines(9)[0])


def test_several_engines_are_tuned_by_their_totals_unless_more_is_asked():
    systems, references = noisy_engines(30)
    lists = {
        name: [[combo.Hypothesis(text, score=-1.0, features={"lm": -2.0})] for text in systems[name]]
        for name in ("e0", "e1")
    }

    def columns(lists, **options):
        weights = combo.tune(lists, references, method="select", **options).weights
        return sorted(name.removeprefix("engine.") for name in weights if name.startswith("engine"))

    assert columns(lists) == ["e0.total", "e1.total"]
    assert columns(lists, features="engine") == ["e0.lm", "e0.total", "e1.lm", "e1.total"]
    assert columns({"e0": lists["e0"]}) == ["lm", "total"]
