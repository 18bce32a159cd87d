"""N-best lists, against those that Moses and Joshua wrote with the same model."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# Both print three decimals or six digits, and Joshua adds in single precision.
ROUNDING = 2e-3


def moses_features(field):
    """`TM= 1 2` is TM_0 and TM_1, and `LM= 3` is LM."""
    groups = {}
    for token in field.split():
        if token.endswith("="):
            values = groups[token[:-1]] = []
        else:
            values.append(float(token))
    return {
        f"{name}_{column}" if len(values) > 1 else name: value
        for name, values in groups.items()
        for column, value in enumerate(values)
    }


def joshua_features(field):
    return {name: float(value) for name, value in (pair.split("=") for pair in field.split())}


def recorded_lists(path, read_features):
    lists = defaultdict(list)
    for line in path.read_text("utf-8").splitlines():
        segment, text, features, score, *links = (field.strip() for field in line.split("|||"))
        hypothesis = {"text": text, "features": read_features(features), "score": float(score)}
        if links:
            hypothesis["links"] = set(links[0].split())
        lists[segment].append(hypothesis)
    return list(lists.values())


def assert_same_lists(done, recorded):
    """Equal scores may come in either order, so ours is the longer list, and is looked up by text."""
    for line, theirs in zip(done.lines, recorded, strict=True):
        ours = json.loads(line)["hypotheses"]
        scores = [each["score"] for each in ours[: len(theirs)]]
        assert scores == pytest.approx([each["score"] for each in theirs], abs=ROUNDING)
        by_text = {each["text"]: each for each in ours}
        for expected in theirs:
            found = by_text[expected["text"]]
            assert found["features"] == pytest.approx(expected["features"], abs=ROUNDING)
            if "links" in expected:
                assert {f"{i}-{j}" for i, j in found["alignment"]} == expected["links"]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("text", "corpus/test.de"),
        ("early-distortion", "corpus/test.de"),
        ("old-format", "corpus/test.de"),
        ("lattice", "moses/lattice.plf"),
        ("confusion", "moses/confusion.cn"),
    ],
)
def test_lists_are_those_of_moses(combo_cli, name, source):
    model = HERE / "moses" / f"{name}.ini"
    done = combo_cli("translate", "-m", model, HERE / source, "--nbest", 30, "--format", "jsonl", "-j", 1)
    assert_same_lists(done, recorded_lists(model.with_suffix(".nbest"), moses_features))


@pytest.mark.parametrize("name", ["hiero", "samt"])
def test_lists_are_those_of_joshua(combo_cli, name):
    model, source = HERE / "joshua" / f"{name}.config", HERE / "corpus/test.de"
    done = combo_cli("translate", "-m", model, source, "--nbest", 30, "--format", "jsonl", "-j", 1)
    assert_same_lists(done, recorded_lists(model.with_suffix(".nbest"), joshua_features))
