"""Training and testing engines on Multi30k, each only once in a run."""

import atexit
import json
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import sacrebleu

from benchmarks.common import COMBO, DATA, Usage, measure

FOLDER = DATA / "multi30k"
Argument = str | int | Path


class Engine(NamedTuple):
    model: Path
    training: Usage
    """With tuning."""
    decoding: Usage
    """Of test2016, with its text."""
    bleu: float

    @property
    def megabytes(self) -> float:
        """Of its rule tables."""
        return sum(file.stat().st_size for file in rule_files(self.model)) / 2**20

    @property
    def rules(self) -> int:
        from combo.smt.rules.table import RuleTable

        return sum(len(RuleTable(file)) for file in rule_files(self.model))


def rule_files(model: Path) -> list[Path]:
    settings = json.loads((model / "model.json").read_text())["settings"]
    return [model / entry["file"] for entry in settings["tables"]]


@cache
def work() -> Path:
    """Where the models are kept. With COMBO_WORK, a run takes up the models and timings that it finds there."""
    if named := os.environ.get("COMBO_WORK"):
        Path(named).mkdir(exist_ok=True)
        return Path(named).resolve()
    folder = Path(tempfile.mkdtemp(prefix="combo-bench-"))
    atexit.register(shutil.rmtree, folder)
    return folder


def once(name: str, *command: Argument) -> Usage:
    """Run a command, unless one of this name has run."""
    record = work() / f"{name}.json"
    if not record.exists():
        record.write_text(json.dumps(measure(*command)))
    return Usage(*json.loads(record.read_text()))


def training_text(source: str = "de", folder: Path = FOLDER) -> list[Argument]:
    return ["-s", folder / f"train.{source}.gz", "-t", folder / "train.en.gz"]


def tuning_text(source: str = "de", folder: Path = FOLDER) -> list[Argument]:
    return ["--dev-source", folder / f"val.{source}", "--dev-target", folder / "val.en"]


def engine(name: str, method: str, *options: Argument, decoding: tuple[Argument, ...] = ()) -> Engine:
    """`combo train METHOD --tokenized`, German to English, tuned on val, and tested."""
    command = ["train", method, "--tokenized", *training_text(), *tuning_text(), *options]
    return made(name, *command, decoding=decoding)


def made(name: str, *command: Argument, decoding: tuple[Argument, ...] = ()) -> Engine:
    """The model that a command of Combo's writes with -o, tested."""
    model = work() / name
    training = once(f"{name}.train", COMBO, *command, "-o", model)
    tested = once(f"{name}.test", COMBO, "translate", "-m", model, FOLDER / "test2016.de", *decoding)
    return Engine(model, training, tested, bleu(tested.out))


def bleu(text: str, reference: Path = FOLDER / "test2016.en", tokenize: str = "none") -> float:
    references = reference.read_text(encoding="utf-8").splitlines()
    return sacrebleu.corpus_bleu(text.splitlines(), [references], tokenize=tokenize, force=True).score


def untuned(model: Path) -> Path:
    """A copy that has forgotten its weights, and with them all of val."""
    copy = model.with_name(f"{model.name}-untuned")
    if not copy.exists():
        shutil.copytree(model, copy, ignore=shutil.ignore_patterns("model.json"), copy_function=os.link)
        manifest = json.loads((model / "model.json").read_text("utf-8"))
        (copy / "model.json").write_text(json.dumps({**manifest, "weights": {}}), "utf-8")
    return copy
