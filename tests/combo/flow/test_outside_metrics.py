import base64
import gzip
import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import combo
from combo.core.metrics import metrics_named
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.testing import check_metric
from helpers import feature_values, noisy_engines
from outside_plugins import Misses, Recall

pytestmark = [
    pytest.mark.filterwarnings("ignore::combo.ComboWarning"),
    pytest.mark.usefixtures("outside_plugins"),
]

SYSTEMS = {"good": ["a b x", "E f"], "poor": ["a x y", "e y"]}
REFERENCES = ["a b c d", "e f"]
TEXTS = {"x": "a b", "y": "a b c d", "z": "a c"}


def summary_of(page):
    data = max(re.findall(r"H4sI[\w+/=]+", Path(page).read_text("utf-8")), key=len)
    return json.loads(gzip.decompress(base64.b64decode(data)).splitlines()[0])


def test_evaluate_sums_statistics_and_signs_them():
    metrics = ["WORDRECALL", "wordrecall:lowercase=true"]
    result = combo.evaluate(SYSTEMS, REFERENCES, metrics=metrics, language="ru", oracle=True, jobs=2)
    plain, folded = result.scores["good"].values()
    assert (plain.score, folded.score) == pytest.approx((100 * 3 / 6, 100 * 4 / 6))
    assert folded.interval == pytest.approx((50, 100))  # the first segment twice, and the second twice
    assert result.signatures["wordrecall"] == "nrefs:1|lowercase:False|language:ru|script:Cyrillic"
    assert result.oracle["wordrecall"] == pytest.approx(50)
    assert "wordrecall:lowercase=true" in str(result).splitlines()[0]


def test_the_lowest_error_rate_is_best(tmp_path):
    result = combo.evaluate(SYSTEMS, REFERENCES, metrics="misses", report=tmp_path / "report.html")
    assert {system: scores["misses"].score for system, scores in result.scores.items()} == {
        "good": 50,
        "poor": 62.5,
    }
    assert result.baseline == "good"
    (shown,) = summary_of(tmp_path / "report.html")["scores"]["metrics"]
    assert (shown["name"], shown["sign"]) == ("Missed words", -1)


def test_an_option_that_the_user_gave_is_not_filled_in():
    result = combo.evaluate(SYSTEMS, REFERENCES, metrics=["bleu:tokenize=char", "bleu"], tokenize="none")
    assert [re.findall(r"tok:(\w+)", each) for each in result.signatures.values()] == [["char"], ["none"]]


def test_two_objects_of_one_class_are_both_kept():
    @dataclass(frozen=True)
    class Own(Recall):
        pass

    given = ["bleu", "BLEU", given_plugin("metric", Own()), given_plugin("metric", Own(lowercase=True))]
    assert list(metrics_named(given)) == ["bleu", "own", "own#3"]


class Plain:
    """Neither installed nor a dataclass."""

    higher_is_better = False
    ignored = None
    statistics = Misses.statistics
    score = Misses.score


@pytest.fixture(params=["wordrecall", "misses", given_plugin("metric", Plain())], ids=str)
def metric(request):
    return request.param


def test_mbr_and_the_oracle(metric):
    (values,) = feature_values([Spec("mbr", {"utility": metric})], TEXTS).values()
    assert values == pytest.approx([(1 + 0.5 + 0.5) / 3, 1, (0.5 + 0.5 + 1) / 3])
    assert feature_values([Spec("support", {"utility": metric})], TEXTS)["support.z"] == [0.5, 1, 1]
    systems = {name: [text] for name, text in TEXTS.items()}
    (chosen,) = combo.combine(systems, method="mbr", selector=Spec("mbr", {"utility": metric}))
    assert (chosen.text, chosen.margin) == ("a b c d", pytest.approx(1 / 3))
    (chosen,) = combo.combine(systems, references=["d"], selector=Spec("oracle", {"metric": metric}))
    assert (chosen.text, chosen.margin) == ("a b c d", 100)


@pytest.mark.parametrize("tuner", ["risk", "mert", "mira", "pro"])
@pytest.mark.parametrize(("name", "sign"), [("wordrecall", 1), ("misses", -1)])
def test_tuning_gains_on_new_text(tuner, name, sign, tmp_path):
    systems, references = noisy_engines(60, (0.2, 0.2, 0.2, 0.2))
    report = tmp_path / "report.html"
    combo.tune(systems, references, method="select", metric=name, tuner=tuner, report=report).save(
        tmp_path / "m"
    )
    model = combo.load(tmp_path / "m")
    assert f"mbr.{name}" in map(str.lower, model.weights)
    assert model.report.gain == pytest.approx(sign * (model.report.score - model.report.best_score))
    assert summary_of(report)["scores"]["metrics"][0]["sign"] == sign
    systems, references = noisy_engines(60, (0.2, 0.2, 0.2, 0.2), seed=1)
    result = combo.evaluate(
        {**systems, "ours": combo.combine(systems, model=model)}, references, metrics=name
    )
    assert result.baseline == "ours"


def test_an_object_is_evaluated_and_tuned_to(tmp_path):
    assert combo.evaluate(SYSTEMS, REFERENCES, metrics=[Plain()]).scores["poor"]["plain"].score == 62.5
    combo.tune(*noisy_engines(30), method="confusion", metric=Plain(), jobs=2).save(tmp_path / "m")
    report = combo.load(tmp_path / "m").report
    assert (report.metric, report.signature) == ("Plain", "nrefs:1")
    assert report.score < report.best_score


def test_a_class_is_named_on_the_command_line(combo_cli, write):
    write("own_metric.py", ["from outside_plugins import Recall", "class Own(Recall): pass"])
    files = [write("good.txt", SYSTEMS["good"]), "-r", write("reference.txt", REFERENCES)]
    shown = combo_cli("evaluate", *files, "--metric", "own_metric:Own:lowercase=true,language=en").out
    assert "66.67" in shown
    assert "Own: nrefs:1|lowercase:True|language:en" in shown


def test_a_model_holds_no_file_of_a_metric(write, tmp_path, monkeypatch):
    write("ignored.txt", "bal")
    monkeypatch.chdir(tmp_path)
    combo.tune(*noisy_engines(20), method="select", metric="misses:ignored=ignored.txt").save("m")
    assert "mbr.chrf" in combo.load("m").weights
    assert '"utility": "misses' not in Path("m/model.json").read_text()


def test_an_engine_is_tuned_to_it(combo_cli, examples):
    files = examples / "experiment"
    corpus = ["--source", files / "train.de", "--target", files / "train.en"]
    dev = ["--dev-source", files / "dev.de", "--dev-target", files / "dev.en"]
    done = combo_cli("train", "phrase", *corpus, *dev, "--metric", "misses", "--rounds", "1", "-o", "engine")
    assert "Missed words on those" in done.out + done.err


FAULTS = {
    "a row of numbers": {"statistics": lambda self, texts, references: [1.0] * len(texts)},
    "NaN": {"score": lambda self, rows: [found / wanted if wanted else np.nan for found, wanted in rows]},
    "shape": {"score": lambda self, rows: 50.0},
    "with the other texts": {"statistics": lambda self, texts, references: [[len(texts), 9]] * len(texts)},
    "with the other rows": {"score": lambda self, rows: rows[:, 0] - rows[:, 0].mean()},
    "from segment to segment": {
        "statistics": lambda self, texts, wanted: [[1, 1, *map(ord, wanted[0])]] * len(texts)
    },
    "higher_is_better": {"higher_is_better": False},
    "0 to 100": {"score": lambda self, rows: rows[:, 0] / np.maximum(rows[:, 1], 1)},
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_checker_finds(fault, monkeypatch):
    for name, member in FAULTS[fault].items():
        monkeypatch.setattr(Recall, name, member, raising=False)
    with pytest.raises(AssertionError, match=fault):
        check_metric(Recall())


@pytest.mark.parametrize("spec", ["wordRecall", "misses"])
def test_the_checker_passes(spec):
    check_metric(spec)


@pytest.mark.parametrize("fault", ["a row of numbers", "NaN", "shape"])
def test_a_faulty_metric_is_named(fault, monkeypatch):
    for name, member in FAULTS[fault].items():
        monkeypatch.setattr(Recall, name, member)
    with pytest.raises(combo.ComboError, match="of the metric 'wordRecall' did not give"):
        combo.evaluate(SYSTEMS, ["a b", ""], metrics="wordrecall")


def test_a_mistyped_metric_is_refused_wherever_it_stands():
    for options in ({"features": "mbr:utility=mises"}, {"selector": "oracle:metric=mises"}):
        with pytest.raises(combo.ComboError, match=r"no metric named 'mises'\. Did you mean 'misses'"):
            combo.combine(SYSTEMS, **options)
