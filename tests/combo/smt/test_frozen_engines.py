import json
from pathlib import Path

import pytest

FROZEN = Path(__file__).parent / "frozen"


@pytest.mark.parametrize("method", ["phrase", "hiero", "samt", "tree", "transfer"])
def test_frozen_engines_translate_as_they_did(combo_cli, method):
    options = "--nbest", 2, "--format", "jsonl", "-j", 1
    lines = combo_cli("translate", "-m", FROZEN / method, FROZEN / "source.txt", *options).lines
    expected = (FROZEN / f"{method}.jsonl").read_text("utf-8").splitlines()
    for line, wanted in zip(lines, expected, strict=True):
        found = [(each["text"], each["score"]) for each in json.loads(line)["hypotheses"]]
        assert found == [(text, pytest.approx(score, abs=1e-3)) for text, score in json.loads(wanted)]
