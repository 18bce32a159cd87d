"""The four engines combined. They are tuned on one half of val, and the combination on the other."""

import json

from benchmarks.common import COMBO, table, target
from benchmarks.engines.multi30k import FOLDER, bleu, engine, once, untuned, work
from benchmarks.engines.syntax import grammars

_ENGINES = ("phrase", "hiero", "samt", "tree")
_SETS = """language = "en"
[data]
train = {{ source = {0}, target = {1} }}
tune = {{ source = "second.de", target = "second.en" }}
test = {{ source = {2} }}
"""
_ENGINE = '[translate.{0}]\nmodel = "{0}"\nnbest = 10\n'
_COMBINATIONS = f"""[lm.english]
tokenized = true
[align.words]
tokenized = true
[combine.untuned]
systems = {json.dumps(_ENGINES)}
tune_on = false
[combine.tuned]
systems = {json.dumps(_ENGINES)}
tokenize = "none"
lm = "@english"
features = ["system", "alignment:model=@words", "lexicon:model=@words"]
"""


def run() -> None:
    (folder := work() / "halves").mkdir(exist_ok=True)
    for side in ("de", "en"):
        lines = (FOLDER / f"val.{side}").read_bytes().splitlines(keepends=True)
        (folder / f"first.{side}").write_bytes(b"".join(lines[::2]))
        (folder / f"second.{side}").write_bytes(b"".join(lines[1::2]))
    engines = {"phrase": engine("phrase", "phrase"), **grammars()}
    for name, trained in engines.items():
        dev = "--dev-source", folder / "first.de", "--dev-target", folder / "first.en"
        once(f"halves.{name}", COMBO, "retune", "-m", untuned(trained.model), *dev, "-o", folder / name)
    sets = _SETS.format(
        *(json.dumps(str(FOLDER / name)) for name in ("train.de.gz", "train.en.gz", "test2016.de"))
    )
    (folder / "all.toml").write_text("".join([sets, *map(_ENGINE.format, _ENGINES), _COMBINATIONS]), "utf-8")
    once("halves", COMBO, "run", folder / "all.toml")
    results = folder / "all-results"
    scores = {
        name: bleu((results / name / "test.txt").read_text("utf-8"))
        for name in (*_ENGINES, "untuned", "tuned")
    }
    table(["system", "BLEU"], ([name, f"{score:.2f}"] for name, score in scores.items()))
    print((results / "tuned/summary.txt").read_text("utf-8"))
    gain = scores["tuned"] - max(scores[name] for name in _ENGINES)
    target("the combination gains 0.7 BLEU over the best engine", f"{gain:+.2f}", gain >= 0.7)
    specs = (
        f"--engine={name}={'phrase' if name == 'phrase' else 'scfg'}:n=10,model={each.model}"
        for name, each in engines.items()
    )
    text = once("whole", COMBO, "combine", "-s", FOLDER / "test2016.de", *specs, "--no-cache").out
    best = max(each.bleu for each in engines.values())
    print(
        f"With the engines tuned on all of val, the best has {best:.2f}, and untuned `combine` {bleu(text):.2f}."
    )
