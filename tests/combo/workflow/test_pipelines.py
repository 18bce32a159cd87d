"""`combo run`, against the same commands given one by one."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import combo
from combo.workflow.steps import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")

FROZEN = Path(__file__).parent / "frozen"
PIPELINE = """[data]
tune = { source = "tune/source.txt", target = "tune/reference.txt" }
test = { source = "test/source.txt", target = "test/reference.txt" }

[files.engines]
path = "{set}/engines"

[combine.best]
systems = "engines"
method = "select"

[evaluate.scores]
"""
UPPER = """import os, sys, time
for line in sys.stdin:
    with open("calls", "a") as log:
        log.write(line)
    while os.path.exists("hold"):
        time.sleep(0.02)
    print(line.upper(), end="")
"""


@pytest.fixture
def folder(examples, tmp_path, monkeypatch, write):
    for name in ("tune", "test"):
        shutil.copytree(examples / name, tmp_path / name)
    write("p.toml", PIPELINE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def states(**options):
    return {task.name: task.state for task in combo.run("p.toml", **options).tasks}


def ran(**options):
    return [name for name, state in states(**options).items() if state == "ran"]


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def test_it_gives_what_the_commands_give(folder, combo_cli):
    printed = combo_cli("run", "p.toml", "-j", 1).out
    tuning = "tune/engines -s tune/source.txt -r tune/reference.txt --method select -j 1 -o model"
    combo_cli("tune", *tuning.split())
    best = combo_cli("combine", "test/engines", "-s", "test/source.txt", "-m", "model", "-j", 1).out
    assert Path("p-results/best/test.txt").read_text("utf-8") == best
    assert combo.load("p-results/best/model").weights == combo.load("model").weights
    systems = "test/engines", "best=p-results/best/test.txt"
    assert combo_cli("evaluate", *systems, "-r", "test/reference.txt", "-j", 1).out in printed


def test_a_change_redoes_only_what_depends_on_it(folder):
    assert ran() == ["best", "best/test", "scores/test"]
    assert ran() == []
    os.utime("tune/source.txt")
    edit("p.toml", "[evaluate.scores]", "# a comment\n[evaluate.scores]")
    assert ran() == []
    edit("test/reference.txt", " ", " really ")
    assert ran() == ["scores/test"]
    edit("test/engines/alpha.txt", " ", " really ")
    assert ran() == ["best/test", "scores/test"]
    edit("p.toml", '"select"', '"mbr"')
    assert ran() == ["best", "best/test", "scores/test"]
    edit("p.toml", '"mbr"', '"select"')
    assert ran() == []


def test_a_step_that_comes_out_the_same_stops_the_change(folder):
    ran()
    assert ran(redo="best/test") == ["best/test"]
    with pytest.raises(combo.ComboError, match="no step named 'bets'"):
        ran(redo="bets")


def test_a_dry_run_says_why_and_writes_nothing(folder, combo_cli):
    assert set(states(dry_run=True).values()) == {"will run"}
    assert not Path("p-results").exists()
    ran()
    edit("tune/reference.txt", " ", " really ")
    before = Path("p-results/.cache/index.json").read_bytes()
    rows = [line.split(None, 2) for line in combo_cli("run", "p.toml", "--dry-run").lines[1:3]]
    assert [(name, " ".join(rest.split())) for name, _, rest in rows] == [
        ("best", "will run changed: tune/reference.txt"),
        ("best/test", "may run if changed: best"),
    ]
    assert Path("p-results/.cache/index.json").read_bytes() == before


def test_damaged_results_are_made_again_and_old_ones_pruned(folder):
    ran()
    good = Path("p-results/best/test.txt").read_bytes()
    Path("p-results/best/test.txt").write_text("edited by mistake\n")
    assert ran() == ["best/test"]
    assert Path("p-results/best/test.txt").read_bytes() == good
    edit("p.toml", "[evaluate.scores]", "")
    assert ran(prune=True) == []
    assert len(list(Path("p-results/.cache/outputs").iterdir())) == 2
    assert not Path("p-results/scores").exists()


def test_results_can_move_with_their_pipeline(folder, tmp_path_factory, monkeypatch):
    ran()
    monkeypatch.chdir(shutil.copytree(folder, tmp_path_factory.mktemp("moved") / "copy", symlinks=True))
    shutil.rmtree(folder)
    assert ran() == []
    assert len(Path("p-results/best/test.txt").read_text("utf-8").splitlines()) == 16


def test_other_peoples_files_are_left_alone(folder):
    with pytest.raises(combo.ComboError, match="holds files that no pipeline made"):
        ran(output="test")
    ran()
    (link := Path("p-results/best/test.txt")).unlink()
    link.write_text("mine")
    with pytest.raises(combo.ComboError, match="left alone"):
        ran()
    assert link.read_text() == "mine"


def test_a_killed_run_resumes(folder, write):
    write("upper.py", UPPER)
    engine = json.dumps(f"command:run={sys.executable} upper.py")
    edit("p.toml", "[evaluate.scores]", f"[translate.loud]\nengine = {engine}\n[evaluate.scores]")
    write("hold", "")
    with subprocess.Popen([sys.executable, "-m", "combo", "run", "p.toml", "-j", "1"]) as process:
        while not Path("calls").exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    Path("hold").unlink()
    assert ran() == ["loud/test", "scores/test"]
    assert (
        Path("p-results/loud/test.txt").read_text("utf-8")
        == Path("test/source.txt").read_text("utf-8").upper()
    )
    edit("upper.py", "upper()", "lower()")
    assert ran() == ["loud/test", "scores/test"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('method = "select"', "method = select", "line 10: not valid TOML"),
        (
            'method = "select"',
            'methd = "select"',
            "line 10: in [combine.best], there is no key named 'methd'",
        ),
        ('"select"', '"selct"', "line 10: in [combine.best], there is no method named 'selct'"),
        (
            'method = "select"',
            'rounds = "two"',
            'line 10: in [combine.best], rounds must be a whole number, not "two"',
        ),
        (
            'method = "select"',
            'features = ["lm:path=absent"]',
            "line 10: in [combine.best], there is no file 'absent'",
        ),
        ('method = "select"', 'features = "length:size=1"', "line 10: in [combine.best], "),
        (
            'method = "select"',
            "weights = { length = 1 }",
            "line 10: in [combine.best], weights is settled by tuning",
        ),
        (
            'systems = "engines"',
            'systems = "engine"',
            "line 9: in [combine.best], there is no system named 'engine'",
        ),
        ('systems = "engines"', 'systems = "best"', "the step needs its own result"),
        ('systems = "engines"', "", "line 8: in [combine.best], the key 'systems' is missing"),
        ("[evaluate.scores]", "[evalute.scores]", "line 12: there is no kind of step named 'evalute'"),
        ("[evaluate.scores]", "[evaluate]", "line 12: each evaluate needs a name"),
        ("[evaluate.scores]", '[evaluate."../out"]', "a name is up to 60 letters"),
        ("[evaluate.scores]", "[evaluate.Best]", "the name is taken by [combine.best]"),
        ("[evaluate.scores]", '[evaluate.scores]\nbaseline = "omega"', "line 13: in [evaluate.scores], "),
        ("[evaluate.scores]", '[train.smt]\nmethod = "phrase"', "Add [data.train]"),
        (
            "[evaluate.scores]",
            '[translate.x]\nengine = "command:run=./absent"',
            "line 12: in [translate.x], ",
        ),
        ("test/reference.txt", "tune/reference.txt", "has 20"),
        ("{set}/engines", "tune/engines", "one file cannot translate several sets"),
    ],
)
def test_a_mistake_is_found_before_any_work(folder, combo_cli, old, new, message):
    edit("p.toml", old, new)
    error = combo_cli("run", "p.toml", status=1).err
    assert error.startswith("error: p.toml, line ") and message in error
    assert not Path("p-results").exists()


def test_several_mistakes_are_reported_together(folder):
    edit("p.toml", "method", "methd")
    edit("p.toml", "path", "paht")
    with pytest.raises(combo.ComboError, match=r"line 6: .*'paht'.*\n.*line 10: .*'methd'"):
        ran()


@pytest.mark.parametrize(("index", "message"), [('{"format": 99}', "Upgrade Combo"), ("[1", "is damaged")])
def test_an_unreadable_cache_is_named(folder, write, index, message):
    write("p-results/.cache/index.json", index)
    with pytest.raises(combo.ComboError, match=message):
        ran()


def test_a_frozen_cache_is_used_as_it_is(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "copy"))
    assert states() == {"best/test": "cached"}
    assert Path("p-results/best/test.txt").read_text("utf-8") == "The house is small.\n"


def test_a_frozen_cache_of_every_kind_of_step_does_no_work(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "kinds", tmp_path / "copy"))
    tasks = combo.run("p.toml").tasks
    assert {task.kind for task in tasks} == set(KINDS) - {"data", "files"}
    assert {task.state for task in tasks} == {"cached"}


def test_the_example_beats_its_engines_and_runs_once(examples, tmp_path):
    combo.run(examples / "pipeline.toml", output=tmp_path)
    scores = json.loads((tmp_path / "scores/test.json").read_text("utf-8"))["scores"]
    bleu = {system: own["bleu"]["score"] for system, own in scores.items()}
    assert bleu["final"] > max(bleu["phrase"], bleu["syntax"]) > 60
    assert len((tmp_path / "review/test.tsv").read_text("utf-8").splitlines()) == 101
    assert {task.state for task in combo.run(examples / "pipeline.toml", output=tmp_path).tasks} == {"cached"}
