"""Keys that the release 0e73677 computed. If one changes, users pay again for work that they have stored.

The frozen caches beside the tests of engines and pipelines hold more: `openai`, and a task of every kind.
"""

import json
import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

import combo
from combo.core.plugins.registry import installed

KEYS = json.loads((Path(__file__).parent / "frozen/keys-0e73677.json").read_text("utf-8"))


@dataclass
class Shout:
    """A third party's engine."""

    __module__ = "acme.engines"

    times: int = 2

    def translate(self, sources):
        return [[combo.Hypothesis(source.upper() * self.times)] for source in sources]


class Wrapped(installed().find("decoder", "command")):
    """A third party's subclass of a built-in engine."""

    __module__ = "acme.engines"


ENGINES = {
    "command": "command:run=./program",
    "transformers": "transformers:model=./folder",
    "phrase": "phrase:model=folder",
    "phrase with options": "phrase:model=folder,n=2,pop_limit=9,stack=8,beam=7,table_limit=6,"
    "distortion_limit=5,early_distortion=true",
    "scfg": "scfg:model=folder",
    "scfg with options": "scfg:model=folder,n=2,pop_limit=9,table_limit=8,beam=7,derivations=true,"
    "grammar=grammar,notation=cdec,lm=program,reorder=3",
    "third party": Shout(),
    "subclass": Wrapped("./program"),
}
FILES = {
    "program": ["#!/bin/sh", "cat"],
    "folder/weights": ["1"],
    "grammar": ["[X] ||| haus ||| house ||| 1"],
    "joshua.config": ["tm = thrax -owner pt -maxspan 12 -path grammar", "tm_pt_0 1", "tm_glue_0 -1"],
    "phrases": ["haus ||| house ||| 0.5"],
    "moses.ini": [
        "[feature]",
        "PhraseDictionaryMemory name=TranslationModel0 num-features=1 path=phrases",
        "[weight]",
        "TranslationModel0= 1",
    ],
    "source.txt": ["haus"],
}


@pytest.fixture(autouse=True)
def _files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in FILES.items():
        os.utime(write(name, lines), ns=(10**18, 10**18))


@pytest.mark.parametrize("name", ENGINES)
def test_a_stored_reply_answers_for_the_engine(name):
    Path("cache").mkdir()
    with closing(sqlite3.connect("cache/replies.sqlite")) as database, database:
        database.execute("PRAGMA user_version = 1")
        database.execute("CREATE TABLE replies (key BLOB PRIMARY KEY, reply TEXT)")
        row = (bytes.fromhex(KEYS["replies"][name]), '[{"text": "stored"}]')
        database.execute("INSERT INTO replies VALUES (?, ?)", row)
    assert combo.translate(["haus"], engines={"e": ENGINES[name]}, cache="cache")["e"][0][0].text == "stored"


@pytest.mark.parametrize("model", ["moses.ini", "joshua.config"])
def test_compiled_tables_keep_their_names(model):
    combo.translate(["haus"], model=model)
    tables = Path(os.environ["COMBO_CACHE"], "tables").iterdir()
    assert sorted(table.name for table in tables) == KEYS["tables"][model]


STEPS = {
    "an engine": 'translate.step.engine = "command:run=./program"',
    "a moses.ini": 'translate.step = { model = "moses.ini", search.stack = 5, weights.TranslationModel0 = 2 }',
    "a language model of files": 'lm.step = { text = "table.tsv", order = 2, prune = [0, 1] }',
    "weights and a selector": 'combine.step = { systems = "a", features = "length", selector = "linear", '
    'weights."length.words" = 1, system_weights.a = 2 }',
    "an estimator of a table": 'qe.step = { table = "table.tsv", scores = "score", regressors = "linear" }',
    "an estimate with no model": 'estimate.step.system = "a"',
}


def task_keys(write, step):
    Path("program").chmod(0o755)
    rows = [f"das haus {n}\tthe {'old ' * (n % 5)}house {n}\t{n % 5}" for n in range(60)]
    write("table.tsv", ["source\ttranslation\tscore", *rows])
    write("p.toml", ['data.test.source = "source.txt"', 'files.a.path = "source.txt"', step])
    combo.run("p.toml")
    return sorted(json.loads(Path("p-results/.cache/index.json").read_text("utf-8"))["tasks"])


@pytest.mark.parametrize("name", STEPS)
def test_a_task_keeps_its_key(write, name):
    assert task_keys(write, STEPS[name]) == KEYS["tasks"][name]
