"""Engines as systems, and the cache of their replies."""

import json
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import combo
import combo.testing
from combo import Hypothesis
from helpers import noisy_engines

UPPER = "command:run=tr a-z A-Z"


@dataclass
class Reverse:
    """Writes each source backwards."""

    def translate(self, sources):
        return [[Hypothesis(source[::-1], score=np.float32(-0.5), alignment=((0, 1),))] for source in sources]


def texts(lists):
    return [own[0].text for own in lists]


def test_engines_vote_beside_files_and_one_may_fail(combo_cli, write):
    source = write("in.txt", ["eins", "zwei"])
    write("file.txt", ["a big dog barks", "the sun is up"])
    one = "one=command:run=sed -e 's/eins/a small cat sleeps/' -e 's/zwei/the sun is out/'"
    two = "two=command:run=sed -e 's/eins/a small cat naps/' -e /zwei/d"
    done = combo_cli(
        "combine", "file.txt", "-s", source, "--engine", one, "--engine", two, "--format", "jsonl"
    )
    first, second = map(json.loads, done.lines)
    assert first["text"].startswith("a small cat")
    assert second["system"] in ("file", "one")
    assert "one: 2 translated, 0 from the cache\n" in done.err
    assert "warning: two: 1 translated, 0 from the cache, 1 failed" in done.err
    dead = combo_cli("combine", "file.txt", "-s", source, "--engine", "command:run=false")
    assert dead.lines == ["a big dog barks", "the sun is up"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("combine -m absent", "absent"),
        ("combine -m {frozen}", "tuned on other systems"),
        ("combine -m {frozen} --method mbr", "--method cannot be used"),
        ("combine --method best", "method named 'best'"),
        ("combine -f lenght", "feature named 'lenght'"),
        ("combine --selector mbr:scale=-1", "scale"),
        ("combine --lm absent", "absent"),
        ("combine --weights absent", "absent"),
        ("combine --system-weight other=2", "system named 'other'"),
        ("combine --report report.txt", ".html"),
        ("tune -o m", "needs references"),
        ("tune -o m --scores absent", "absent"),
        ("tune -o m -r in.txt --method best", "method named 'best'"),
        ("tune -o m -r in.txt --metric blue", "metric named 'blue'"),
        ("tune -o m -r in.txt --tuner best", "tuner named 'best'"),
        ("tune -o m -r in.txt -f lenght", "feature named 'lenght'"),
    ],
)
def test_a_mistake_is_caught_before_an_engine_runs(combo_cli, write, program, tmp_path, options, message):
    frozen = Path(__file__).parents[1] / "frozen/select/model"
    given = ["-s", write("in.txt", list("abcdef")), "--engine", program("print(*lines, sep='\\n')")]
    assert (
        message in combo_cli(*(each.format(frozen=frozen) for each in options.split()), *given, status=1).err
    )
    assert not (tmp_path / "runs.log").exists()


def test_engines_run_side_by_side(server):
    together = threading.Barrier(2, timeout=20)
    server.behaviour = lambda request: (together.wait(), request.answer())
    found = combo.translate(["a"], engines={name: f"{server.spec}{name},retries=0" for name in "xy"})
    assert {name: texts(lists) for name, lists in found.items()} == {"x": ["AX"], "y": ["AY"]}


def test_a_model_holds_only_the_engines_name(combo_cli, write, program, tmp_path):
    systems, references = noisy_engines(size=30)
    source = write("in.txt", list(map(str, range(30))))
    files = [write(f"{name}.txt", lines) for name, lines in systems.items()]
    engine = "e0=" + program("for line in lines: print(open('e0.txt').read().split('\\n')[int(line)])")
    common = ["-s", source, "-r", write("ref.txt", references), "--method", "select", "-j", 1]
    combo_cli("tune", *files[1:], "--engine", engine, *common, "-o", "live")
    combo_cli("tune", *files, *common, "-o", "filed")
    assert (tmp_path / "live/model.json").read_text() == (tmp_path / "filed/model.json").read_text()
    live = combo_cli("combine", *files[1:], "--engine", engine, "-s", source, "-m", "live")
    assert live.out == combo_cli("combine", *files, "-s", source, "-m", "live").out
    assert "Missing: e0" in combo_cli("combine", *files[1:], "-s", source, "-m", "live", status=1).err

    manifest = json.loads((tmp_path / "live/model.json").read_text())
    manifest["steps"].append({"kind": "decoder", "name": "command", "options": {"run": "touch hit"}})
    write("live/model.json", json.dumps(manifest))
    with pytest.raises(combo.ComboError, match="names 'command', an engine"):
        combo.load("live")
    assert "an engine" in combo_cli("combine", *files, "-s", source, "-m", "live", status=1).err
    for command in (["tune", "-o", "other"], ["combine"]):
        done = combo_cli(*command, *files, *common, "--decoder", "command:run=touch hit", status=1)
        assert "--engine NAME=command:" in done.err
    assert not (tmp_path / "hit").exists()


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_engines_alone_and_from_python(combo_cli, write):
    _, source = noisy_engines(size=12)
    shifted = [line.translate(str.maketrans("aeiou", "eioua")) for line in source]
    vowels = "command:run=tr aeiou eioua"
    engines = {"vowels": vowels, "back": Reverse()}
    model = combo.tune(source=source, references=shifted, engines=engines, method="select")
    assert list(map(str, combo.combine(source=source, engines=engines, model=model))) == shifted
    assert combo.translate(["ab"], engines=engines)["back"] == [
        [Hypothesis("ba", "back", 0, -0.5, alignment=((0, 1),))]
    ]
    files = ["-s", write("in.txt", source), "-r", write("ref.txt", shifted)]
    assert "100.0" in combo_cli("tune", "--engine", vowels, *files, "--method", "select", "-o", "model").out
    assert combo_cli("combine", "--engine", vowels, *files, "--first", 2).lines == shifted[:2]


def test_the_source_may_come_from_a_table(combo_cli, write):
    write("set.csv", ["source,mt", "good morning,"])
    assert combo_cli("combine", "set.csv", "--engine", UPPER).lines == ["GOOD MORNING"]


def test_undo_comes_after_the_engines(combo_cli, write):
    write("in.txt", ["un@@ do it"])
    done = combo_cli("translate", "in.txt", "--engine", "command:run=sed s/un@@/re@@/", "--undo", "bpe")
    assert done.lines == ["redo it"]


def test_several_engines_write_a_folder(combo_cli, write, tmp_path):
    write("in.txt", ["ab"])
    combo_cli(
        "translate", "in.txt", "--engine", f"up={UPPER}", "--engine", "same=command:run=cat", "-o", "out"
    )
    assert {file.name: file.read_text() for file in tmp_path.glob("out/*.txt")} == {
        "up.txt": "AB\n",
        "same.txt": "ab\n",
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("combine", "nothing to read"),
        ("combine --engine E", "need the source"),
        ("combine in.txt --engine E", "need the source"),
        ("combine in.txt -s in.txt --engine in=E", "both named in"),
        ("translate in.txt", "name either engines"),
        ("translate in.txt --engine a=E --engine a=E -o out", "two engines are named 'a'"),
        ("translate in.txt --engine a=E --engine b=E", "name a folder"),
        ("translate in.txt --engine E --nbest 2 --format text", "use --format moses"),
        ("translate in.txt --engine E -o absent/out", "does not exist"),
        ("translate in.txt --engine a=E --engine b=command:run=absent -o out", "no program 'absent'"),
        ("translate in.txt --engine a=confusion", "does not translate from the source"),
        ("translate in.txt --engine a=comand", "Did you mean 'command'"),
        ("translate in.txt --engine a=command:cat", "the options of command. Write key=value"),
        ("translate in.txt --engine E --cache in.txt", "cannot use the cache"),
        ("tune -s in.txt -r long.txt --engine E -o model", "has 1 line"),
    ],
)
def test_mistakes_cost_no_request(combo_cli, write, server, arguments, message):
    write("in.txt", ["a"])
    write("long.txt", ["a", "b"])
    assert message in combo_cli(*arguments.replace("E", server.spec).split(), status=1).err
    assert not server.requests


def test_replies_are_cached_by_settings_and_source(server):
    def run(source, options="", name="e", **more):
        server.asked.clear()
        found = combo.translate(source, engines={name: server.spec + options}, **more)
        assert texts(found[name]) == [line.upper() for line in source]
        return dict(server.asked)

    assert run(["a", "b", "", "a"]) == {"a": 1, "b": 1}
    assert run(["c", "b"], ",concurrency=1,timeout=9,retries=1", name="other") == {"c": 1}
    assert run(["a"], ",temperature=0.5") == {"a": 1}
    assert run(["a", "d", "d"], cache=False) == {"a": 1, "d": 1}
    assert run(["d"]) == {"d": 1}


def test_where_the_cache_is(combo_cli, write, tmp_path, monkeypatch):
    def files(*options):
        combo_cli("translate", write("in.txt", ["a"]), "--engine", UPPER, *options)
        return {str(file.parent.relative_to(tmp_path)) for file in tmp_path.rglob("replies.sqlite")}

    assert files("--no-cache") == set()
    assert files("--cache", "mine") == {"mine"}
    monkeypatch.delenv("COMBO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert files() == {"mine", "xdg/combo"}


def test_runs_at_once_share_a_new_cache():
    source = [f"line {number}" for number in range(40)]
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda _: combo.translate(source, engines={"e": Reverse()}), range(3))
    assert [texts(run["e"]) for run in runs] == [[line[::-1] for line in source]] * 3


def test_a_newer_or_damaged_cache_is_refused(own_cache):
    combo.translate(["a"], engines={"e": UPPER})
    with closing(sqlite3.connect(own_cache)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(combo.ComboError, match="format version 2"):
        combo.translate(["a"], engines={"e": UPPER})
    own_cache.write_bytes(b"not a database" * 100)
    with pytest.raises(combo.ComboError, match=r"replies\.sqlite is damaged"):
        combo.translate(["a"], engines={"e": UPPER})


def test_a_cache_of_the_first_format_still_answers(own_cache):
    """The key and the reply are as version 1 wrote them. The port is never called."""
    own_cache.parent.mkdir()
    with closing(sqlite3.connect(own_cache)) as database:
        database.executescript(
            "CREATE TABLE replies (key BLOB PRIMARY KEY, reply TEXT); PRAGMA user_version = 1;"
            "INSERT INTO replies VALUES (x'48851e4465fef0a96c3928b4cba1e3f5586a161158082989d072a72329be39f3',"
            """'[{"text": "Eins.", "score": -0.5, "token_scores": [-0.25, -0.75]}]')"""
        )
    found = combo.translate(
        ["One."], engines={"e": "openai:url=http://127.0.0.1:1/v1,model=m,language=German"}
    )
    assert found == {"e": [[Hypothesis("Eins.", "e", 0, -0.5, token_scores=(-0.25, -0.75))]]}


@pytest.mark.parametrize(
    ("replies", "fault"),
    [([], "0 replies for 1"), (["text"], "is no list"), ([["text"]], "is no Hypothesis")],
)
def test_the_checker_catches_faults(monkeypatch, replies, fault):
    combo.testing.check_engine(Reverse())
    monkeypatch.setattr(Reverse, "translate", lambda self, sources: replies)
    with pytest.raises(AssertionError, match=fault):
        combo.testing.check_engine(Reverse())
