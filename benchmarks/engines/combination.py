"""The four engines' n-best lists combined, as one pipeline."""

import gzip
import json
from pathlib import Path

from benchmarks.common import COMBO, table, target
from benchmarks.engines.multi30k import FOLDER, bleu, once, work

_HELD_OUT = 20
"""One training pair in so many tunes the combination. The engines neither train nor tune on those."""
_ENGINES = ("phrase", "hiero", "samt", "tree")
_PIPELINE = """language = "en"
[data]
train = {{ source = "train.de", target = "train.en", source_trees = "train.de.trees", target_trees = "train.en.trees" }}
dev = {{ source = {0}, target = {1} }}
tune = {{ source = "tune.de", target = "tune.en" }}
test = {{ source = {2} }}
"""
_ENGINE = '[train.{0}]\nmethod = "{0}"\ntokenized = true\ntune_on = "dev"\nnbest = 10\n'
_COMBINATIONS = f"""[lm.english]
tokenized = true
[align.words]
tokenized = true
[combine.plain]
systems = {json.dumps(_ENGINES)}
tokenize = "none"
method = "select"
[combine.combined]
systems = {json.dumps(_ENGINES)}
tokenize = "none"
lm = "@english"
features = ["system", "alignment:model=@words", "lexicon:model=@words"]
"""


def run() -> None:
    folder = work() / "combination"
    once("combination", COMBO, "run", _pipeline(folder))
    results = folder / "pipeline-results"
    scores = {
        name: bleu((results / name / "test.txt").read_text("utf-8"))
        for name in (*_ENGINES, "plain", "combined")
    }
    table(["system", "BLEU"], ([name, f"{score:.2f}"] for name, score in scores.items()))
    print((results / "combined/summary.txt").read_text("utf-8"))
    gain = scores["combined"] - max(scores[name] for name in _ENGINES)
    target("the combination gains 0.7 BLEU over the best engine", f"{gain:+.2f}", gain >= 0.7)


def _pipeline(folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for end in ("de", "en", "de.trees", "en.trees"):
        lines = gzip.decompress((FOLDER / f"train.{end}.gz").read_bytes()).splitlines(keepends=True)
        (folder / f"tune.{end}").write_bytes(b"".join(lines[::_HELD_OUT]))
        del lines[::_HELD_OUT]
        (folder / f"train.{end}").write_bytes(b"".join(lines))
    sets = _PIPELINE.format(*(json.dumps(str(FOLDER / name)) for name in ("val.de", "val.en", "test2016.de")))
    (folder / "pipeline.toml").write_text(
        "".join([sets, *map(_ENGINE.format, _ENGINES), _COMBINATIONS]), "utf-8"
    )
    return folder / "pipeline.toml"
