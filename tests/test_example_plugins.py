"""The example package's metric, format, check and regressor, used as the manual says."""

import csv
from importlib import import_module

import numpy as np
import pytest

import combo
from combo.testing import check_feature, check_format, check_metric, check_regressor

METRIC = "combo_leftovers:Leftovers"
FORMAT = "combo_properties:Properties"
CHECK = "combo_brackets:Brackets"
REGRESSOR = "combo_neighbours:Neighbours"


@pytest.fixture(autouse=True)
def importable(monkeypatch, examples):
    monkeypatch.syspath_prepend(examples / "plugin")


def make(spec, **options):
    module, name = spec.split(":")
    return getattr(import_module(module), name)(**options)


def lines(path):
    return path.read_text("utf-8").splitlines()


@pytest.mark.parametrize(
    ("spec", "check", "kind", "name"),
    [
        (METRIC, check_metric, "metrics", "leftovers"),
        (FORMAT, check_format, "formats", "properties"),
        (CHECK, check_feature, "features", "brackets"),
        (REGRESSOR, check_regressor, "regressors", "neighbours"),
    ],
)
def test_each_is_short_registered_and_passes_its_checker(examples, spec, check, kind, name):
    plugin, module, registered = make(spec), spec.split(":")[0], {}
    check(plugin)
    getattr(import_module(module), f"register_{kind}")(registered.__setitem__)
    assert registered == {name: type(plugin)}
    assert len(lines(examples / "plugin" / f"{module}.py")) < 40
    assert (examples / "plugin" / "pyproject.toml").read_text("utf-8").count(f'"{module}"') == 2


SOURCE = "Die Fähre verlässt den Hafen mittags."
HALF_DONE, DONE = "The Fähre leaves the HAFEN at noon.", "The ferry leaves the harbour at noon."


def test_metric_ranks_systems_without_references():
    systems = {"half": [HALF_DONE], "done": [DONE], "copy": [SOURCE]}
    scores = combo.evaluate(systems, source=[SOURCE], judges=[make(METRIC)]).scores
    ranking = [(system, each.score) for system, own in scores.items() for each in own.values()]
    assert ranking == [("done", 0), ("half", 50), ("copy", 100)]


def test_metric_guides_the_oracle(combo_cli, write):
    files = [write("a", [HALF_DONE]), write("b", [HALF_DONE]), write("c", [DONE]), "-s", write("s", [SOURCE])]
    oracle = ("-r", write("r", [HALF_DONE]), "--selector", f"oracle:metric={METRIC}")
    assert combo_cli("combine", *files, *oracle).lines == [DONE]


def test_format_is_combined_by_key(combo_cli, write):
    files = [
        write("a.properties", ["# Menu", "open = Open the file", "", r"sum=1+1=2\nDone"]),
        write("b.properties", ["! Menu", r"sum=1+1=2\nDone", "open=Open the file"]),
        write("c.properties", ["open=Open that folder", "sum=One and one"]),
    ]
    result = combo_cli("combine", *files, "--input-format", FORMAT, "--format", FORMAT)
    assert result.lines == ["open=Open the file", r"sum=1+1=2\nDone"]


@pytest.mark.parametrize("line", ["no separator", "key: a=b", "key=continued \\"])
def test_format_refuses_what_it_cannot_read(write, line):
    with pytest.raises(combo.ComboError, match="line 2: this is not key=value"):
        list(combo.read(write("a.properties", ["fine=Yes", line]), input_format=make(FORMAT)))


@pytest.mark.parametrize(("key", "text"), [("two words", "Yes"), ("#1", "Yes"), ("path", "C:\\")])
def test_format_refuses_what_it_could_not_read_back(key, text):
    with pytest.raises(combo.ComboError, match="cannot be written"):
        make(FORMAT).write([combo.Segment([combo.Hypothesis(text)], id=key)], None)


@pytest.mark.parametrize(
    ("source", "vetoed"), [("Speichern Sie (alle Dateien).", True), ("a) Speichern Sie alle Dateien.", False)]
)
def test_check_overrules_the_majority_where_the_source_is_balanced(source, vetoed):
    broken, sound = "Save (all the files.", "Store (every file)."
    systems = {"a": [broken], "b": [broken], "c": [sound]}
    assert combo.combine(systems, [source])[0].text == broken
    assert combo.combine(systems, [source], features=[make(CHECK)])[0].text == (sound if vetoed else broken)


def test_check_wants_brackets_nested_and_paired():
    assert [make(CHECK).unmatched(text) for text in ("", "([]) {}", "(", ")(", "([)]")] == [0, 0, 1, 2, 4]
    with pytest.raises(combo.ComboError, match="pairs must"):
        make(CHECK, pairs="()[")


def test_regressor_learns_to_estimate(examples):
    rows = list(csv.DictReader(lines(examples / "qe" / "train.tsv"), delimiter="\t"))
    source, texts = ([row[key] for row in rows] for key in ("source", "translation"))
    scores = [float(row["score"]) for row in rows]
    estimator = combo.train_estimator(texts, source, scores, regressors=[make(REGRESSOR, k=5)])
    test = examples / "qe" / "test"
    estimates = combo.estimate(lines(test / "mt.txt"), lines(test / "source.txt"), estimator)
    assert np.corrcoef([each.score for each in estimates], np.loadtxt(test / "scores.txt"))[0, 1] > 0.5
