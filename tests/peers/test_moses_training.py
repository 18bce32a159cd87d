"""Extraction and scoring, against what Moses's training programs wrote."""

import gzip
from pathlib import Path

import pytest

CORPUS = Path(__file__).parent / "corpus"
RECORDED = Path(__file__).parent / "moses"


def rows(text):
    return [[field.strip() for field in line.split("|||")] for line in text.splitlines()]


def recorded(name):
    return rows((RECORDED / name).read_text("utf-8"))


def numbers(table, field):
    """(source, target, column) -> the number that stands there in one field of the table."""
    return {
        (row[0], row[1], column): float(value)
        for row in table
        for column, value in enumerate(row[field].split())
    }


def links(table):
    return {(row[0], row[1]): set(row[3].split()) for row in table}


@pytest.fixture
def train(combo_cli):
    def on(stem, method):
        text = ["-s", f"{stem}.de", "-t", f"{stem}.en", "--alignments", f"{stem}.links", "--tokenized"]
        plain = ["--no-split-compounds", "--classes", 0, "--rounds", 0]
        combo_cli("train", method, *text, *plain, "-j", 1, "-o", "model")

    return on


@pytest.fixture
def exported(train, combo_cli, tmp_path):
    """Trains a phrase-based engine on the corpus, and gives one of the tables that it has as a Moses model."""

    def table(name, smoothing):
        train(CORPUS / "train", f"phrase:phrase_length=3,rarity=false,smoothing={smoothing}")
        combo_cli("export", "-m", "model", "-o", "moses")
        return rows(gzip.decompress((tmp_path / "moses" / f"{name}.gz").read_bytes()).decode())

    return table


@pytest.mark.parametrize(
    ("smoothing", "name"), [("none", "phrase-table"), ("good-turing", "phrase-table.good-turing")]
)
def test_the_phrase_table_is_that_of_moses(exported, smoothing, name):
    ours, theirs = exported("phrase-table", smoothing), recorded(name)
    scores, counts = 2, 4
    assert numbers(ours, scores) == pytest.approx(numbers(theirs, scores), rel=1e-4)
    assert numbers(ours, counts) == numbers(theirs, counts)
    assert links(ours) == links(theirs)


def test_the_reordering_table_is_that_of_moses(exported):
    ours, theirs = exported("reordering-table", "none"), recorded("reordering-table")
    assert numbers(ours, 2) == pytest.approx(numbers(theirs, 2), rel=1e-4)


def with_numbered_gaps(row):
    """Moses ends each side with the rule's label, and pairs its gaps by the word links."""
    source, target = row[0].split()[:-1], row[1].split()[:-1]
    linked = sorted(tuple(map(int, link.split("-"))) for link in row[2].split())
    gaps = [(i, j) for i, j in linked if source[i] == "[X][X]"]
    for number, (i, j) in enumerate(gaps, 1):
        source[i] = target[j] = f"[X,{number}]"
    return " ".join(source), " ".join(target)


def test_the_hiero_rules_are_those_of_moses(train, combo_cli):
    train(RECORDED / "hiero", "hiero:min_count=1,phrase_length=5")
    ours = rows(combo_cli("grammar", "convert", "model", "--to", "joshua").out)
    assert {(row[1], row[2]) for row in ours} == set(map(with_numbered_gaps, recorded("hiero.rules")))
