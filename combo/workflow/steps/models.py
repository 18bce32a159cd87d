"""Steps that make the models which features use: `lm` and `align`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.workflow.planner import TRAIN, Planner, Step
from combo.workflow.steps import sets
from combo.workflow.tasks import MODEL, Bench, Task


@dataclass(frozen=True, kw_only=True)
class Lm(Step):
    """A language model of some files, or else of a set's target side."""

    text: tuple[str, ...] = ()
    data: str = TRAIN
    order: int = 4
    tokenized: bool = False
    lowercase: bool = False
    prune: tuple[int, ...] = ()
    encoding: str | None = None

    model_file = "model.arpa"

    def learn(self, plan: Planner) -> Task:
        if self.text:
            self.refuse(["data"], "and text both say what to learn from. Give one of them.")
            texts, encoding = [plan.file(self.place / "text", each) for each in self.text], self.encoding
        else:
            data = plan.data(self.place / "data", self.data, learning=True)
            texts, encoding = sets.targets_of(plan, data, self.place / "data"), self.encoding or data.encoding
        plan.check(self.place, _check_lm, texts, encoding, self.order, self.prune)
        settings = self.values("order", "tokenized", "lowercase", "prune")
        arguments = {"text": texts, "encoding": encoding, **settings}
        return Task(self.place, None, _train_lm, arguments, key_name="_train_lm")


@dataclass(frozen=True, kw_only=True)
class Align(Step):
    """A word alignment model."""

    data: str = TRAIN
    aligner: str = "hmm"
    tokenized: bool = False
    lowercase: bool | None = None

    def learn(self, plan: Planner) -> Task:
        pairs = sets.pairs_of(plan, plan.data(self.place / "data", self.data, learning=True))
        aligner = plan.aligner(self.place / "aligner", self.aligner)
        plan.check(self.place / "data", _bitext, *pairs.values())
        arguments = {**pairs, "aligner": aligner, **self.values("tokenized", "lowercase")}
        return Task(self.place, None, _train_aligner, arguments, key_name="_train_aligner")


def _check_lm(texts: Sequence[Path], encoding: str | None, order: int, prune: Sequence[int]) -> None:
    from combo.models.lm.kneser_ney import check_options
    from combo.models.lm.text import Files

    check_options(order, prune)
    Files(texts, encoding)


def _train_lm(
    bench: Bench,
    text: Sequence[Path],
    encoding: str | None,
    order: int,
    tokenized: bool,
    lowercase: bool,
    prune: Sequence[int],
) -> None:
    from combo.models.lm import kneser_ney
    from combo.models.lm.text import Files
    from combo.models.lm.tokenizer import Tokenizer

    files, tokenizer = Files(list(map(str, text)), encoding), Tokenizer(not tokenized, lowercase)
    kneser_ney.train(files, bench.folder / Lm.model_file, order, tokenizer, prune, jobs=bench.jobs)


def _bitext(source: Path, target: Path | None, encoding: str | None) -> Any:
    from combo.io.texts import open_pairs

    return open_pairs(source, target, encoding)


def _train_aligner(
    bench: Bench, source: Path, target: Path | None, encoding: str | None, **options: Any
) -> None:
    from combo.models.align.word_model_training import train

    train(_bitext(source, target, encoding), jobs=bench.jobs, **options).save(bench.folder / MODEL)
