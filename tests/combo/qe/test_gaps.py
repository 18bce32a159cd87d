"""Omissions. The sentences were written for the project."""

import csv
import json

import numpy as np
import pytest
from sklearn.metrics import matthews_corrcoef

import combo
from combo import Hypothesis, Segment
from combo.qe.batch import Batch, Row
from combo.qe.word_labels import bad_gaps

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


@pytest.mark.parametrize(
    ("text", "post_edit", "gaps"),
    [
        ("the dog sleeps", "the old grey dog sleeps", [1]),
        ("dog sleeps", "the dog sleeps .", [0, 2]),
        ("the cat sleeps now", "the dog sleeps", []),
        ("in the garden the dog sleeps", "the dog sleeps soundly in the garden", [6]),
        ("", "hello", [0]),
        ("hello", "", []),
    ],
)
def test_a_post_edit_marks_where_it_adds_words(text, post_edit, gaps):
    bad, known = bad_gaps(Batch([Row(Segment([Hypothesis(text)], "x"), post_edit=post_edit)]))
    assert np.flatnonzero(bad).tolist() == gaps
    assert known.tolist() == [True] * (len(text.split()) + 1)


def damaged(examples, seed):
    """The engine loses the first word of some sentences, and garbles the last of others."""
    with (examples / "qe/train.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))[seed::2][:100]
    random, found = np.random.default_rng(seed), []
    for row in rows:
        lost, wrong = random.random(2) < 0.4
        words = row["post_edit"].split()[int(lost) :]
        words[-1] = "x" if wrong else words[-1]
        tags = [lost, *[False] * (2 * len(words) - 2), wrong, False]
        found.append(
            (row["source"], " ".join(words), row["post_edit"], " ".join(np.where(tags, "BAD", "OK")))
        )
    return map(list, zip(*found, strict=True))


def test_gap_tags_are_learned_saved_and_written_as_they_were_read(combo_cli, write, examples):
    def files(seed):
        source, texts, _, tags = damaged(examples, seed)
        return ["-s", write("s", source), "-t", write("t", texts)], ["--tags", write("tags", tags)], tags

    inputs, labels, _ = files(0)
    trained = combo_cli("qe", "train", *inputs, *labels, "--regressor", "linear", "-j", 1, "-o", "m")
    assert "for omissions" in trained.out
    inputs, labels, tags = files(1)
    lines = combo_cli("qe", "predict", "-m", "m", *inputs, "--format", "gap-tags").lines
    assert np.mean(np.array(lines) == tags) > 0.9
    gaps = ([tag for line in own for tag in line.split()[::2]] for own in (tags, lines))
    measures = json.loads(combo_cli("qe", "evaluate", "-m", "m", *inputs, *labels, "--json").out)["measures"]
    assert measures["gap_mcc"] == pytest.approx(matthews_corrcoef(*gaps))


def test_omissions_are_learned_from_post_edits(examples):
    source, texts, edits, _ = damaged(examples, 0)
    model = combo.train_estimator(texts, source, post_edits=edits, regressors="linear")
    source, texts, _, tags = damaged(examples, 1)
    found = [0 in dict(each.omissions) for each in combo.estimate(texts, source, model)]
    assert np.mean(np.array(found) == [line.startswith("BAD") for line in tags]) > 0.9
    assert all(gap.start == 0 for gap in combo.estimate([""], ["Ja"], model)[0].omissions)


def test_an_estimator_without_gaps_says_so(combo_cli, frozen, unseen):
    done = combo_cli("qe", "predict", "-m", frozen, *unseen, "--format", "gap-tags", status=1)
    assert "learned omissions" in done.err
