"""Language models, against what kenlm's lmplz and query wrote."""

import re
from pathlib import Path

import pytest

CORPUS = Path(__file__).parent / "corpus"
RECORDED = Path(__file__).parent / "kenlm"


def read_arpa(path):
    """(n-gram, 0) -> its log probability, and (n-gram, 1) -> its backoff."""
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines() if "\t" in line]
    return {(row[1], i): float(value) for row in rows for i, value in enumerate([row[0], *row[2:]])}


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("order3", "train.en", ["--order", 3]),
        ("order4-pruned", "train.en", ["--order", 4, "--prune", "0,0,1"]),
        ("order2-fallback", "test.de", ["--order", 2]),
    ],
)
def test_training_equals_lmplz(combo_cli, tmp_path, name, text, options):
    combo_cli("lm", "train", CORPUS / text, "--tokenized", *options, "-o", "model.arpa")
    assert read_arpa(tmp_path / "model.arpa") == pytest.approx(read_arpa(RECORDED / f"{name}.arpa"), abs=1e-5)


def test_scores_equal_those_of_query(combo_cli):
    recorded = re.findall(r"Total: (\S+) OOV: (\d+)", (RECORDED / "query.out").read_text("utf-8"))
    done = combo_cli("lm", "score", CORPUS / "test.en", "-m", RECORDED / "order3.arpa", "--lines")
    for line, (expected_score, expected_unknown) in zip(done.lines, recorded, strict=True):
        score, _, unknown, _ = line.split()
        assert float(score) == pytest.approx(float(expected_score), abs=1e-4)
        assert unknown == expected_unknown
