import os
from pathlib import Path

import numpy as np
import pytest

import combo

ENGINE = Path(__file__).parents[1] / "smt/frozen/checksums"
CALLS = {
    "list": lambda text: combo.combine({"a": ["x", text], "b": ["x", "y"]}),
    "generator": lambda text: combo.combine({"a": (each for each in ["x", text]), "b": ["x", "y"]}),
    "array": lambda text: combo.combine({"a": np.array(["x", text]), "b": ["x", "y"]}, method="flexible"),
    "name": lambda text: combo.combine({text: ["x"], "b": ["y"]}),
    "source": lambda text: list(combo.stream({"a": ["x"], "b": ["y"]}, [text])),
    "hypothesis": lambda text: combo.rerank([[combo.Hypothesis("x"), combo.Hypothesis(text)]]),
    "reference": lambda text: combo.evaluate({"a": ["x"]}, [[text]]),
    "estimate": lambda text: combo.estimate(["x"], ["y"], others={"b": [text]}),
    "translate": lambda text: combo.translate([text], model=ENGINE),
    "train": lambda text: combo.train("phrase", ["x"], [text], output="m"),
}


@pytest.mark.parametrize("surrogate", ["\ud83d", "\udce9"])
@pytest.mark.parametrize("call", CALLS)
def test_a_lone_surrogate_is_refused(call, surrogate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(combo.ComboError, match=f"U\\+{ord(surrogate):X} at character 4"):
        CALLS[call](f"caf{surrogate}")


def test_the_error_says_where():
    with pytest.raises(combo.ComboError, match=r"^systems\['a'\]\[1\] has"):
        CALLS["list"]("\ud83d")


def test_a_checked_generator_still_gives_its_texts():
    assert [each.text for each in CALLS["generator"]("y")] == ["x", "y"]


def test_one_in_a_path(tmp_path):
    with pytest.raises(combo.ComboError, match="surrogate"):
        combo.export(ENGINE, output=tmp_path / "\ud83d")


def test_a_file_whose_name_is_not_utf8_is_read(write):
    try:
        path = write(os.fsdecode(b"caf\xe9/a.txt"), ["x"])
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    assert combo.combine(combo.read(str(path)))[0].text == "x"
