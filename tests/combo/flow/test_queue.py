"""`risk`, `--review` and `--worst`."""

import csv
import json

import pytest

import combo

SOURCE = ["Save %s now.", "The house is small.", "He sat by the bank.", "", "The dog sleeps."]
ENGINES = {
    "a": ["Jetzt speichern.", "Das Haus ist klein.", "Er saß am Ufer.", "", "Der Hund schläft."],
    "b": ["Jetzt speichern.", "Das Haus ist klein.", "Er setzte sich zur Bank.", "", "Der Hund ruht."],
}
ORDER = [0, 2, 4, 1, 3]
"""A lost placeholder though all agree, then by disagreement, and last the blank line."""


@pytest.fixture
def command(write):
    write("source.txt", SOURCE)
    for name, lines in ENGINES.items():
        write(f"engines/{name}.txt", lines)
    return "combine", "engines", "-s", "source.txt"


def test_the_formula_of_the_manual():
    results = combo.combine(ENGINES, SOURCE)
    assert sorted(range(5), key=lambda place: -results[place].risk) == ORDER
    assert results[0].risk > 1 > results[2].risk
    per_word = 0.3 * 0.05 * (1 + 5) ** 0.75 / (1 + len(SOURCE[1]) / 6)
    assert results[1].risk == pytest.approx(per_word / (1 + per_word), abs=1e-6)


@pytest.mark.parametrize(
    ("review", "count"), [(0, 0), (2, 2), (99, 5), ("40%", 2), ("41 %", 3), ("0.1%", 1), ("100%", 5)]
)
def test_review_marks_the_riskiest(combo_cli, command, review, count):
    wanted = [place in ORDER[:count] for place in range(5)]
    assert [each.review for each in combo.combine(ENGINES, SOURCE, review=review)] == wanted
    lines = combo_cli(*command, "--review", review, "--format", "jsonl").lines
    assert [json.loads(line)["review"] for line in lines] == wanted
    rows = csv.DictReader(combo_cli(*command, "--review", review, "--format", "csv").lines)
    assert [row["review"] == "review" for row in rows] == wanted


def test_without_review_nothing_is_marked(combo_cli, command):
    record = json.loads(combo_cli(*command, "--format", "jsonl").lines[0])
    assert "risk" in record
    assert "review" not in record
    assert "cannot mark" in combo_cli(*command, "--review", 1).err


@pytest.mark.parametrize("review", ["-1", "0.2", "101%", "%", "many", "1e3", "²"])
def test_a_bad_size_is_refused(combo_cli, command, review):
    assert "such as 20%" in combo_cli(*command, f"--review={review}", status=1).err


def test_a_judge_finds_what_all_engines_got_wrong(combo_cli, write, command):
    for name in ENGINES:
        write(f"scores/{name}.txt", [0.9, 0.1, 0.9, "", 0.9])
    lines = combo_cli(*command, "--judge", "scores:path=scores", "--review", 2, "--format", "jsonl").lines
    assert [json.loads(line)["review"] for line in lines] == [True, True, False, False, False]
    predict = "qe", "predict", "-s", "source.txt", "-t", "engines/a.txt", "--worst", 2, "--format", "jsonl"
    lines = combo_cli(*predict, "--judge", "scores:path=scores").lines
    assert [json.loads(line)["line"] for line in lines] == [1, 2]
    assert json.loads(lines[1])["drivers"]["judge.scores"] < 0


def test_worst_is_the_same_queue(combo_cli, command):
    predict = "qe", "predict", "-s", "source.txt", "-t", "engines/a.txt", "--others", "engines/b.txt"
    records = list(map(json.loads, combo_cli(*predict, "--worst", 5, "--format", "jsonl").lines))
    assert [each["line"] - 1 for each in records] == ORDER
    combined = combo.combine(ENGINES, SOURCE)
    assert [each["risk"] for each in records] == pytest.approx([combined[place].risk for place in ORDER])
