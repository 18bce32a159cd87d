"""Plugins that are not installed."""

import json
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import combo
from combo_features.length import Length

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

MODULE = """
from dataclasses import dataclass

@dataclass
class Likes:
    word: str = "little"
    columns = ("likes",)
    weights = {"likes": 100.0}

    def __call__(self, segment):
        return [[self.word in words] for words in segment.tokens]
"""
SYSTEMS = {"a": ["a small house"], "b": ["a small house"], "c": ["a little house"], "d": ["a tiny house"]}


@dataclass
class Likes:
    word: str = "little"
    columns = ("likes",)
    weights = {"likes": 100.0}

    def __call__(self, segment):
        return np.array([[self.word in words] for words in segment.tokens])


class Last:
    def __call__(self, segment, features, weights):
        return np.arange(len(segment))


@pytest.mark.parametrize(
    ("options", "chosen"),
    [
        ({}, "small"),
        ({"features": [Likes()]}, "little"),
        ({"features": Likes("tiny")}, "tiny"),
        ({"features": [Likes, "length"]}, "little"),
        ({"features": [Likes()], "jobs": 2}, "little"),
        ({"selector": Last()}, "tiny"),
    ],
)
def test_an_object_stands_where_a_spec_does(options, chosen):
    assert combo.combine(SYSTEMS, **options)[0].text == f"a {chosen} house"


def test_what_is_no_plugin_is_refused():
    with pytest.raises(combo.ComboError, match="Last cannot serve as a feature: it has no columns"):
        combo.combine(SYSTEMS, features=[Last()])


@pytest.fixture
def command(write, tmp_path):
    """In a process of its own, which has imported nothing of the test's."""
    write("mine.py", MODULE + "\nopen('imported', 'w').close()\n")
    for name, lines in SYSTEMS.items():
        write(f"engines/{name}.txt", lines * 8)
    write("reference.txt", ["a little house"] * 8)

    def call(*arguments):
        script = "import sys; sys.path.remove(''); from combo.cli import main; main()"
        return subprocess.run(
            [sys.executable, "-c", script, *arguments], cwd=tmp_path, capture_output=True, text=True
        )

    return call


def test_a_class_on_the_command_line(command):
    assert command("combine", "engines", "-f", "mine:Likes").stdout == "a little house\n" * 8
    assert command("combine", "engines", "-f", "mine:Likes:word=tiny").stdout == "a tiny house\n" * 8
    for wrong, cause in [("mine:Lacks", "no attribute 'Lacks'"), ("yours:Likes", "No module named 'yours'")]:
        done = command("combine", "engines", "-f", wrong)
        assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_the_command_refuses_before_it_tunes(command, tmp_path):
    done = command("tune", "engines", "-r", "reference.txt", "-f", "mine:Likes", "-o", "model")
    assert done.stderr.startswith("error: the model cannot be saved, since Likes is no installed plugin")
    assert not (tmp_path / "model").exists()


def test_a_model_with_an_object_works_but_is_not_saved(tmp_path):
    systems = {name: lines * 8 for name, lines in SYSTEMS.items()}
    model = combo.tune(systems, ["a little house"] * 8, features=[Likes()], method="select", metric="chrf")
    assert combo.combine(SYSTEMS, model=model)[0].text == "a little house"
    with pytest.raises(combo.ComboError, match="Likes is no installed plugin"):
        model.save(tmp_path / "model")
    assert list(tmp_path.iterdir()) == []


def test_an_object_of_an_installed_plugin_is_saved_by_name_and_no_name_is_imported(command, tmp_path):
    systems = {name: lines * 8 for name, lines in SYSTEMS.items()}
    combo.tune(systems, ["a little house"] * 8, features=[Length()], method="select").save(tmp_path / "model")
    manifest = json.loads((tmp_path / "model/model.json").read_text())
    assert manifest["steps"][-1]["name"] == "length"
    manifest["steps"][-1]["name"] = "mine:Likes"
    (tmp_path / "model/model.json").write_text(json.dumps(manifest))
    assert "no feature named 'mine:Likes'" in command("combine", "engines", "-m", "model").stderr
    assert not (tmp_path / "imported").exists()
