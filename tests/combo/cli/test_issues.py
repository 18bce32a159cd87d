"""Issues in each output, their count at the end, and --fail-on."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import combo
from combo.testing import check_feature

GIVEN = ("combine", "a.txt", "b.txt", "-s", "source.txt")


@pytest.fixture(autouse=True)
def _files(write):
    write("source.txt", ["Hello %1$s, welcome.", "Good morning.", "Pay 15 euros."])
    write("a.txt", ["Hallo, willkommen.", "Guten Morgen.", "Zahlen Sie 50 Euro."])
    write("b.txt", ["Hallo, willkommen.", "Guten Morgen!", "Bezahlen Sie 50 Euro."])


def test_jsonl_and_csv(combo_cli):
    records = [json.loads(line) for line in combo_cli(*GIVEN, "--format", "jsonl").lines]
    assert [each["issues"] for each in records[:2]] == [[{"kind": "structure", "detail": "lost %1$s"}], []]
    rows = csv.DictReader(combo_cli(*GIVEN, "--format", "csv").lines)
    assert [row["issues"] for row in rows] == ["structure: lost %1$s", "", "number: changed 15 to 50"]


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_a_result_with_issues_is_read_back_as_one_system(combo_cli, format):
    combo_cli(*GIVEN, "-o", f"best.{format}")
    assert [len(segment) for segment in combo.read(f"best.{format}")] == [1, 1, 1]


def test_the_command_ends_with_a_count(combo_cli):
    ending = [line.split()[:2] for line in combo_cli(*GIVEN).err.splitlines()[-3:]]
    assert ending == [["Issues", "in"], ["number", "1"], ["structure", "1"]]
    assert combo_cli(*GIVEN, "-q").err == ""


@pytest.mark.parametrize(
    ("kinds", "status"), [("structure", 3), ("loop,number", 3), ("any", 3), ("loop,engine", 0)]
)
def test_fail_on_writes_the_output_first(combo_cli, kinds, status):
    combo_cli(*GIVEN, "--fail-on", kinds, "-o", "best.txt", status=status)
    assert len(Path("best.txt").read_text().splitlines()) == 3


def test_an_unknown_kind_is_refused(combo_cli):
    assert "Did you mean 'number'" in combo_cli(*GIVEN, "--fail-on", "numbers", status=1).err


def test_fail_on_covers_an_engine_that_was_down(combo_cli):
    done = combo_cli(*GIVEN, "--engine", "down=command:run=false", "--fail-on", "engine", status=3)
    assert len(done.lines) == 3 and "down gave no translation" in done.err


def test_ranking_by_given_weights_names_issues_too():
    lists = [[combo.Hypothesis("Hallo", features={"f": 1}), combo.Hypothesis("Hallo %s", features={"f": 0})]]
    (best,) = combo.rerank(lists, ["Hello %s"], weights={"f": 1})
    assert (best.text, best.issues) == ("Hallo", (("structure", "lost %s"),))


@dataclass
class Short:
    """Vetoes what is longer than five letters."""

    columns = ("short.over",)
    veto = True

    def __call__(self, segment):
        return np.array([[len(text) > 5] for text in segment.texts], dtype=float)


class Worded(Short):
    """The same, with words of its own."""

    kinds = ("length",)

    def issues(self, segment, row):
        return (
            [combo.Issue("length", f"has {len(segment.texts[row])} letters")] if self(segment)[row, 0] else []
        )


@pytest.mark.parametrize(
    ("check", "issue"), [(Short(), ("Short", "short.over")), (Worded(), ("length", "has 6 letters"))]
)
def test_an_outside_check_names_its_issues(check, issue):
    check_feature(check)
    assert combo.combine({"a": ["Banane"]}, features=[check])[0].issues == (issue,)


def test_fail_on_covers_a_file_that_slips(combo_cli, write, examples):
    lines = (examples / "corpus/train.en").read_text("utf-8").splitlines()[:80]
    write("a.txt", lines)
    write("b.txt", [line.lower() for line in lines])
    combo_cli("combine", "a.txt", "b.txt", "--fail-on", "slip", "-q")
    write("b.txt", [*lines[:20], *lines[21:], ""])
    assert "slip" in combo_cli("combine", "a.txt", "b.txt", "--fail-on", "slip", "-q", status=3).err
