"""Steps that translate from the source: `train` and `translate`."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from combo.api.idle_plugins import warn_of_idle_options, warn_of_idle_search
from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.flow.engines.naming import make_engines
from combo.options.combining import Translate as TranslateOptions
from combo.options.training import Train as TrainOptions
from combo.options.training import Training, Tuning
from combo.workflow.document import Place
from combo.workflow.planner import TRAIN, TUNE, Data, Planner, System
from combo.workflow.settings import FROM_SETS, keys_from
from combo.workflow.steps import sets
from combo.workflow.steps.models import Lm
from combo.workflow.tasks import MODEL, SUMMARY, File, Plugin, Task, TaskContext, Unfinished, inputs_of

_CONFIG_BYTES = 1 << 20


@dataclass(frozen=True, kw_only=True)
@keys_from(TranslateOptions, but=("model", "source_trees", "engines", "cache"))
class _Decoding(System):
    def decoder(self, plan: Planner, name: str, model: str) -> Plugin:
        sets.check_nbest(self.place, self.nbest)
        return plan.plugin(
            self.place / "search", "decoder", Spec(name, {**(self.search or {}), "model": model})
        )

    def decoding(self, plan: Planner, data: Data, decoder: Plugin, trees: File | None) -> Task:
        text = {"source": sets.source_of(plan, data), "trees": trees, "encoding": data.encoding}
        arguments = {"search": decoder, **text, "nbest": self.nbest, "weights": self.weights or {}}
        return Task(self.place, data.name, _decode, arguments, key_name="_decode")


@dataclass(frozen=True, kw_only=True)
@keys_from(TrainOptions, but=FROM_SETS, nbest="tuning_nbest")
class Train(_Decoding):
    """A statistical engine, as from `combo train`."""

    data: str = TRAIN
    tune_on: str | None = None

    def learn(self, plan: Planner) -> Task:
        place = self.place
        data = plan.data(place / "data", self.data, learning=True)
        decoder, spec, sides = self.chosen()
        arguments = {
            **self.values(),
            "method": plan.with_inputs(place / "method", Spec.parse(self.method), spec, "decoder", decoder),
            **sets.pairs_of(plan, data),
            **{f"{side}_trees": sets.trees_of(plan, data, side, place / "method") for side in sides},
            "aligners": [plan.aligner(place / "aligners", each) for each in self.aligners],
            "alignments": [plan.file(place / "alignments", each) for each in self.alignments],
            "lm": [plan.model(place / "lm", each, Lm, "language model") for each in self.lm],
            "tuner": plan.plugin(place / "tuner", "tuner", self.tuner),
            "metric": plan.named_plugin(place / "metric", "metric", self.metric),
            "language": plan.language,
        }
        plan.check(place, _check_training, {key: value for key, value in arguments.items() if key != "lm"})
        if self.rounds and (self.tune_on is not None or TUNE in plan.sets):
            dev = plan.data(place / "tune_on", TUNE if self.tune_on is None else self.tune_on, learning=True)
            first, *more = sets.targets_of(plan, dev, place / "tune_on")
            arguments.update(dev_source=sets.source_of(plan, dev), dev_target=first, more_references=more)
            arguments.update(dev_trees=self.trees(plan, dev), encoding=data.encoding or dev.encoding)
            if dev.encoding not in (None, arguments["encoding"]):
                (dev.place / "encoding").warn(
                    f"encoding has no effect in [train.{place.name}], which reads this set as {data.encoding} too. "
                    "Save it as UTF-8."
                )
        elif self.tune_on is not None:
            (place / "tune_on").warn("tune_on has no effect with rounds = 0.")
        return Task(place, None, _train, arguments, key_name="_train")

    def apply(self, plan: Planner, data: Data) -> Task:
        decoder = self.decoder(plan, self.chosen()[0], f"@{self.place.name}")
        return self.decoding(plan, data, decoder, self.trees(plan, data))

    def chosen(self) -> tuple[str, Spec, Sequence[str]]:
        """The decoder, the method's options, and the sides whose trees it needs."""
        from combo.smt.engine import method_named

        with (self.place / "method").blamed():
            decoder, spec, method = method_named(self.method)
        sides = list(getattr(method, "trees", ()))
        return decoder, spec, [*sides, "source"] if self.reorder == "tags" else sides

    def trees(self, plan: Planner, data: Data) -> File | None:
        return sets.trees_of(plan, data, "source") if "source" in self.chosen()[2] else None


@dataclass(frozen=True, kw_only=True)
class Translate(_Decoding):
    """An outside engine, or a statistical model that is trained already."""

    engine: str | None = None
    model: str | None = None

    def learn(self, plan: Planner) -> None:
        if (self.engine is None) == (self.model is None):
            raise self.place.error(
                'give either engine = "SPEC", such as "command:run=...", or model = "FOLDER".'
            )

    def apply(self, plan: Planner, data: Data) -> Task:
        if self.model is None:
            return self._calling(plan, data, self.place / "engine")
        place = self.place / "model"
        if self.model.startswith("@"):
            trained = plan.step(place, self.model, Train, "trained engine")
            decoder = self.decoder(plan, trained.chosen()[0], self.model)
            return self.decoding(plan, data, decoder, trained.trees(plan, data))
        from combo.smt.engine import decoder_of

        path = plan.file(place, self.model).path
        with place.blamed():
            decoder = self.decoder(plan, decoder_of(path), self.model)
        decoder = replace(decoder, reads=[*decoder.reads, *_named_in(path)])
        return self.decoding(plan, data, decoder, sets.trees_of(plan, data, "source"))

    def _calling(self, plan: Planner, data: Data, place: Place) -> Task:
        self.refuse(("search", "weights"), "goes with a model. An engine's options go in its spec.")
        sets.check_nbest(self.place, self.nbest)
        with place.blamed():
            spec = Spec.parse(str(self.engine))
            if any(isinstance(value, str) and value.startswith("@") for value in spec.options.values()):
                raise ComboError(
                    'an engine takes no step\'s model. Write model = "@NAME" in place of engine.'
                )
            plugin = plan.plugin(place, "decoder", spec)
            (engine,) = make_engines({"": str(self.engine)}, self.nbest).values()
        files = [*inputs_of(plugin), *map(File, engine.files() if hasattr(engine, "files") else ())]
        plan.starts[self.place] = partial(_start, engine)
        arguments = {
            "engine": replace(plugin, reads=[each for each in files if isinstance(each, File)]),
            "name": self.place.name,
            "source": sets.source_of(plan, data),
            "encoding": data.encoding,
            "nbest": self.nbest,
        }
        return Task(self.place, data.name, _call, arguments, key_name="_call")


def _named_in(config: Path) -> list[File]:
    """The tables and language models of a moses.ini or a joshua.config: any word of it that names a file."""
    if not config.is_file() or config.stat().st_size > _CONFIG_BYTES:
        return []
    words = dict.fromkeys(re.findall(r"[^\s=\0]*\w[^\s=\0]*", os.fsdecode(config.read_bytes())))
    paths = (
        folder / f"{word}{end}" for word in words for folder in (config.parent, Path()) for end in ("", ".gz")
    )
    return [File(path) for path in dict.fromkeys(paths) if os.path.isfile(path)]  # noqa: PTH113 (long names)


def _start(engine: Any) -> None:
    if isinstance(engine, AbstractContextManager):
        with engine:
            pass


def _check_training(arguments: Mapping[str, Any]) -> None:
    from combo.api.engine_training import training_pairs
    from combo.smt.engine import method_named
    from combo.smt.engine_training import check_training
    from combo.smt.tuning import check_tuning

    given = dict(arguments)
    options = TrainOptions(output=MODEL, nbest=given.pop("tuning_nbest"), **given)
    check_training(options.only(Training), given["method"].name, method_named(given["method"])[2])
    check_tuning(options.only(Tuning))
    training_pairs(options)


def _train(context: TaskContext, tuning_nbest: int, **options: Any) -> None:
    from combo.api.engine_training import train

    trained = train(output=context.folder / MODEL, nbest=tuning_nbest, jobs=context.jobs, **options)
    (context.folder / SUMMARY).write_text(f"{trained}\n", "utf-8")


def _decode(
    context: TaskContext,
    search: Spec,
    source: Path,
    trees: Path | None,
    encoding: str | None,
    nbest: int | None,
    weights: Mapping[str, float],
) -> None:
    from combo.options.reading import ReadOptions
    from combo.smt.decoding import Decoding, translated
    from combo.smt.passages import read_passages

    warn_of_idle_search({key: value for key, value in search.options.items() if key != "model"})
    decoding = Decoding(installed().create("decoder", search), weights=weights)
    passages = read_passages(source, ReadOptions(encoding), decoding.input_format).parsed(trees, encoding)
    task = partial(translated, decoding.name, nbest or 1)
    lists = decoding.of(passages).map(task, passages, context.jobs, "translating", len(passages))
    sets.write_lists(context.folder, lists, nbest)


def _call(
    context: TaskContext, engine: Spec, name: str, source: Path, encoding: str | None, nbest: int | None
) -> None:
    from combo.flow.engines.running import with_engines

    warn_of_idle_options("decoder", engine)
    corpus = with_engines(sets.read_systems({}, source, (), encoding), make_engines({name: engine}, nbest))
    failed = False

    def lists() -> Iterator[Sequence[Hypothesis]]:
        nonlocal failed
        for segment in corpus:
            failed |= bool((segment.source or "").strip()) and not segment.hypotheses[0].text.strip()
            yield segment.hypotheses

    sets.write_lists(context.folder, lists(), nbest)
    if failed:
        raise Unfinished
