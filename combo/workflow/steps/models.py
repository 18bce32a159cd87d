"""Steps that make the models which features use: `lm` and `align`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.options import align, lm
from combo.options.reading import Encoding
from combo.workflow.planner import TRAIN, Planner, Step
from combo.workflow.settings import keys_from
from combo.workflow.steps import sets
from combo.workflow.tasks import MODEL, Task, TaskContext


@dataclass(frozen=True, kw_only=True)
@keys_from(lm.Train, but=("texts",))
class Lm(Step):
    """A language model of some files, or else of a set's target side."""

    text: tuple[str, ...] = ()
    data: str = TRAIN
    encoding: Encoding = None

    model_file = "model.arpa"

    def learn(self, plan: Planner) -> Task:
        if self.text:
            self.refuse(["data"], "and text both say what to learn from. Give one of them.")
            texts, encoding = [plan.file(self.place / "text", each) for each in self.text], self.encoding
        else:
            data = plan.data(self.place / "data", self.data, learning=True)
            texts, encoding = sets.targets_of(plan, data, self.place / "data"), self.encoding or data.encoding
        plan.check(self.place, _check_lm, texts, encoding, self.order, self.prune)
        arguments = {"text": texts, "encoding": encoding, **self.values()}
        return Task(self.place, None, _train_lm, arguments, key_name="_train_lm")


@dataclass(frozen=True, kw_only=True)
@keys_from(align.Train, but=("input", "source_language", "target_language", "first"))
class Align(Step):
    """A word alignment model."""

    data: str = TRAIN

    def learn(self, plan: Planner) -> Task:
        pairs = sets.pairs_of(plan, plan.data(self.place / "data", self.data, learning=True))
        aligner = plan.aligner(self.place / "aligner", self.aligner)
        plan.check(self.place / "data", _bitext, *pairs.values())
        arguments = {**self.values(), **pairs, "aligner": aligner}
        return Task(self.place, None, _train_aligner, arguments, key_name="_train_aligner")


def _check_lm(texts: Sequence[Path], encoding: str | None, order: int, prune: Sequence[int]) -> None:
    from combo.models.lm.kneser_ney import check_options
    from combo.models.lm.text import Files

    check_options(order, prune)
    Files(texts, encoding)


def _train_lm(context: TaskContext, text: Sequence[Path], **options: Any) -> None:
    from combo.api.lm import train

    train(text, output=context.folder / Lm.model_file, jobs=context.jobs, **options)


def _bitext(source: Path, target: Path | None, encoding: str | None) -> Any:
    from combo.io.texts import open_pairs

    return open_pairs(source, target, encoding)


def _train_aligner(
    context: TaskContext, source: Path, target: Path | None, encoding: str | None, **options: Any
) -> None:
    from combo.models.align.word_model_training import train

    train(_bitext(source, target, encoding), jobs=context.jobs, **options).save(context.folder / MODEL)
