"""Whole models: trained on examples/corpus, and changed by `combo grammar`."""

import json
import math
from pathlib import Path

import pytest

from combo.api.engine_training import train
from combo.smt.rules.table import RuleTable

PAIRS = 100


@pytest.fixture(scope="module")
def unseen(examples):
    """Pairs that no model is trained on."""
    sides = [(examples / f"corpus/train.{side}").read_text("utf-8").splitlines() for side in ("de", "en")]
    return [side[-20:] for side in sides]


@pytest.fixture(scope="module")
def trained(examples, tmp_path_factory):
    folder, corpus = tmp_path_factory.mktemp("models"), examples / "corpus"

    def model(method):
        path = folder / method.replace(":", "-")
        if not path.exists():
            trees = {"source_trees": corpus / "train.de.trees", "target_trees": corpus / "train.en.trees"}
            options = {"first": PAIRS, "classes": 0, "rounds": 0, **trees}
            train(method, corpus / "train.de", corpus / "train.en", output=path, **options)
        return path

    return model


@pytest.fixture
def right(combo_cli, write, unseen):
    """How many of the unseen sentences a model translates as the reference does."""
    source = write("dev.de", unseen[0])
    write("dev.en", unseen[1])
    return lambda model: sum(
        map(str.__eq__, combo_cli("translate", "-m", model, source, "-j", 1).lines, unseen[1])
    )


@pytest.mark.parametrize("method", ["hiero", "samt", "tree"])
def test_a_grammar_moves_the_verb_of_new_sentences(trained, right, method):
    assert right(trained(method)) >= right(trained("hiero:gaps=0")) + 5


@pytest.mark.parametrize("method", ["samt", "tree"])
def test_a_coarsened_model_keeps_its_counts_and_translates(combo_cli, trained, right, method):
    tuning = ["--dev-source", "dev.de", "--dev-target", "dev.en", "--rounds", 1, "-j", 1]
    out = combo_cli("grammar", "coarsen", trained(method), "--labels", 5, "-o", "coarse", *tuning)
    before, after = (RuleTable(model / "rules.table") for model in (trained(method), Path("coarse")))
    column = before.columns.index("frequency")
    totals = [sum(math.exp(rule.values[column]) for rule in table) for table in (before, after)]
    assert totals[0] == pytest.approx(totals[1]) and len(after) < len(before)
    labels = {rule.lhs for rule in after} - {"PHR"}
    assert 1 < len(labels) <= 5
    assert set(json.loads(Path("coarse/model.json").read_text())["settings"]["unknown_labels"]) <= labels
    assert "Tuned again" in out.err and right("coarse") >= 15


def test_filtering_by_text_changes_no_translation_of_it(combo_cli, trained, write, unseen):
    text = write("text", unseen[0][:3])
    combo_cli("grammar", "filter", trained("samt"), "--text", text, "-o", "small")
    lists = [
        combo_cli("translate", "-m", m, text, "--nbest", 3, "-j", 1).out for m in (trained("samt"), "small")
    ]
    assert lists[0] == lists[1]
    assert len(RuleTable(Path("small/rules.table"))) < len(RuleTable(trained("samt") / "rules.table")) / 2


def test_a_model_is_written_as_text_only_when_asked(combo_cli, trained):
    model = trained("tree:transfer=true,transfer_rules=7")
    assert "-o" in combo_cli("grammar", "filter", model, "--top", 3, status=1).err
    for dialect in ("joshua", "cdec"):
        combo_cli("grammar", "convert", model, "--to", dialect, "-o", dialect)
    first, *others = (
        json.loads(combo_cli("grammar", "stats", each, "--json").out) for each in (model, "joshua", "cdec")
    )
    assert others == [first, first] and first["rules"] - first["kinds"]["phrase"] == 7


def test_bad_trees_are_reported_by_line_and_their_words_are_learned(combo_cli, write):
    source, target = write("de", ["a b", "c d", "e f"]), write("en", ["u v", "w x", "y z"])
    trees = write("trees", ["(S (A u) (B v))", "(())", "(S (A y) (B other))"])
    options = ["--alignments", write("links", ["0-0 1-1"] * 3), "--tokenized", "--classes", 0, "--rounds", 0]
    out = combo_cli("train", "samt", "-s", source, "-t", target, "--target-trees", trees, *options, "-o", "m")
    assert "(lines 2, 3)" in out.err
    assert combo_cli("translate", "-m", "m", source).lines == ["u v", "w x", "y z"]
