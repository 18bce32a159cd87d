"""Steps that make one translation of several: `combine` and `rerank`, each with its tuning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.spec import Spec
from combo.options import combining as declared
from combo.workflow.planner import TUNE, Data, Planner, System
from combo.workflow.settings import keys_from
from combo.workflow.steps import sets
from combo.workflow.steps.models import Lm
from combo.workflow.tasks import MODEL, PAGE, SUMMARY, Plugin, Task, TaskContext, TaskOutput

if TYPE_CHECKING:
    from combo.core.translation import Translation

_TUNED = ("metric", "tuner", "rounds", "seed", "scores", "reviewed", "tokenize")
_UNTUNED = ("weights", "selector")
_SHARED = ("method", "features", "decoders", "lm", "system_weights")


@dataclass(frozen=True, kw_only=True)
@keys_from(declared.Tune, but=("engines", "cache"))
class Combine(System):
    """Tuned on the set `tune` if there is one, unless it names another, or a model, or says false."""

    systems: tuple[str, ...]
    method: str | None = None
    nbest: int | None = None
    report: bool = False
    tune_on: str | bool | None = None
    model: str | None = None
    adapt: bool = False
    weights: str | Mapping[str, float] | None = None
    selector: str | None = None
    pseudo_references: str | None = None
    diversity: float = 0.0

    tuned_method: ClassVar[str] = "auto"

    def learn(self, plan: Planner) -> Task | None:
        place = self.place
        sets.check_nbest(place, self.nbest)
        if not self.systems:
            raise (place / "systems").error('systems is empty. Name some, as in systems = ["a", "b"].')
        if self.model is not None:
            self.refuse(
                (*_SHARED, *_TUNED, *_UNTUNED, "tune_on"), "cannot go with a model, which settles that."
            )
            return None
        if self.tune_on is False or (self.tune_on is None and TUNE not in plan.sets):
            self.refuse(["adapt"], "is for a tuned model, and this step has none. Name one with model.")
            self.refuse(_TUNED, 'is for tuning, and this step is not tuned. Name a set with tune_on = "SET".')
            return None
        self.refuse(_UNTUNED, "is settled by tuning. Remove it, or add tune_on = false.")
        data = plan.data(place / "tune_on", self.tune_on if isinstance(self.tune_on, str) else TUNE, True)
        if self.scores is not None:
            self.refuse(["metric", "reviewed"], "has no use beside scores. Give one of them.")
        if self.reviewed:
            self.refuse(["metric"], "has no use beside reviewed. Give one of them.")
        needs_references = not (self.scores or self.reviewed or self.judges)
        metric = plan.named_plugin(place / "metric", "metric", self.metric)
        plan.check(place / "metric", check_metric, metric, self.tokenize)
        arguments = {
            **self._text(plan, data),
            **self._recipe(plan, self.method or self.tuned_method, tuned=True),
            **self.values("rounds", "seed", "tokenize"),
            "metric": metric,
            "references": sets.targets_of(plan, data, place / "tune_on" if needs_references else None),
            "scores": None if self.scores is None else plan.file(place / "scores", self.scores),
            "tuner": plan.plugin(place / "tuner", "tuner", self.tuner),
        }
        if self.reviewed:  # Only then is it part of the task's key.
            arguments["reviewed"] = [plan.file(place / "reviewed", each) for each in self.reviewed]
        return Task(place, None, _tune, arguments, key_name="_tune")

    def apply(self, plan: Planner, data: Data) -> Task:
        place, arguments = self.place, {**self._text(plan, data), "nbest": self.nbest}
        # Only a report and an oracle look at references, and nothing else is to be redone when they change.
        arguments["references"] = sets.targets_of(plan, data) if self.report or self.selector else []
        if self.adapt:  # Only then is it part of the task's key.
            arguments["adapt"] = True
        if self.diversity:
            arguments["diversity"] = self.diversity
        if self.pseudo_references:
            names = (self.pseudo_references,)
            arguments["pseudo_references"] = plan.outputs(
                place / "pseudo_references", names, data, lists=True
            )
        if self.model is not None:
            arguments["model"] = plan.model(place / "model", self.model, Combine, "combination")
            plan.check(place / "model", _check_model, arguments["model"])
        elif tuning := plan.learned(self):
            arguments["model"] = TaskOutput(tuning, MODEL)
        else:
            arguments |= self._recipe(plan, self.method, tuned=False)
            arguments["selector"] = self.selector and plan.plugin(
                place / "selector", "selector", self.selector
            )
            arguments["weights"] = self.weights
            if isinstance(self.weights, str):
                arguments["weights"] = plan.file(place / "weights", self.weights)
                plan.check(place / "weights", _check_weights, arguments["weights"])
        return Task(place, data.name, _combine, arguments, key_name="_combine")

    def _text(self, plan: Planner, data: Data) -> dict[str, Any]:
        systems = plan.outputs(self.place / "systems", self.systems, data, lists=True)
        if self.system_weights:
            sets.check_names(plan, self.place / "system_weights", list(self.system_weights), systems, data)
        source = sets.source_of(plan, data)
        text = {"systems": systems, "source": source, "encoding": data.encoding, "report": self.report}
        return text | sets.documents_of(plan, data) | sets.judges_of(plan, self.place, self.judges, data)

    def _recipe(self, plan: Planner, method: str | None, tuned: bool) -> dict[str, Any]:
        place = self.place
        decoders = [plan.plugin(place / "decoders", "decoder", each) for each in self.decoders]
        if method not in {each.name for each in decoders}:
            # Another package's method is listed as a decoder too, so that its version is in the key.
            named = plan.named_plugin(place / "method", "decoder", method or "")
            if isinstance(named, Plugin):
                decoders.append(named)
        plan.check(place / "decoders", _check_decoders, [each.name for each in decoders])
        plan.check(
            place / "method", _check_method, method, [each.name for each in decoders], tuned, self.systems
        )
        if any(weight < 0 for weight in (self.system_weights or {}).values()):
            raise (place / "system_weights").error("a system's weight must be at least 0.")
        models = [plan.model(place / "lm", each, Lm, "language model") for each in self.lm]
        for model in models:
            plan.check(place / "lm", _check_lm, model)
        return {
            "method": method,
            "features": [plan.plugin(place / "features", "feature", each) for each in self.features],
            "decoders": decoders,
            "lm": models,
            "system_weights": self.system_weights or None,
            "language": plan.language,
        }


@dataclass(frozen=True, kw_only=True)
class Rerank(Combine):
    """Chooses among whole hypotheses, unless it names another method."""

    tuned_method = "select"


def check_metric(name: str | Spec, tokenize: str | None) -> None:
    from combo.core.metrics import metric_named

    metric_named(name, tokenize=tokenize)


def _check_method(method: str | None, decoders: Sequence[str], tuned: bool, systems: Sequence[str]) -> None:
    from combo.flow.methods import SPLICING, check_method

    if method is not None:
        check_method(method, decoders, tuned)
    for name in {each.removeprefix("@") for each in systems} & set(SPLICING):
        if method in ("auto", name):
            raise ComboError(f"a system and a method are both named '{name}'. Rename that step.")


def _check_decoders(names: Sequence[str]) -> None:
    from combo.core.plugins.registry import installed

    for name in names:
        if "__call__" not in dir(installed().find("decoder", name)):
            raise ComboError(
                f"{name} translates from the source. Make it a [translate.NAME] step, among systems."
            )


def _check_model(path: Path) -> None:
    from combo.api.components import load

    load(path)


def _check_lm(path: Path) -> None:
    from combo.models.lm.opening import open_lm

    open_lm(path)


def _check_weights(path: Path) -> None:
    from combo.io.weights import read_weights

    read_weights(path)


def _tune(
    context: TaskContext,
    systems: Mapping[str, Path],
    source: Path,
    references: Sequence[Path],
    encoding: str | None,
    report: bool,
    **options: Any,
) -> None:
    from combo.api.tuning import tune

    corpus = sets.read_systems(systems, source, references, encoding, options.pop("documents", None))
    model = tune(
        corpus, report=context.folder / "summary.html" if report else None, jobs=context.jobs, **options
    )
    model.save(context.folder / MODEL)
    (context.folder / SUMMARY).write_text(f"{model.report}\n", "utf-8")


def _combine(
    context: TaskContext,
    systems: Mapping[str, Path],
    source: Path,
    references: Sequence[Path],
    encoding: str | None,
    report: bool,
    nbest: int | None,
    **options: Any,
) -> None:
    from combo.api.combining import stream

    corpus = sets.read_systems(systems, source, references, encoding, options.pop("documents", None))
    if lists := options.get("pseudo_references"):
        options["pseudo_references"] = sets.read_systems(lists, source, (), encoding)
    page = context.folder / PAGE if report else None
    best = stream(corpus, nbest=nbest or 0, report=page, jobs=context.jobs, **options)
    sets.write_lists(context.folder, map(_listed, best), nbest)


def _listed(translation: "Translation") -> list[Hypothesis]:
    """The candidates as an engine would give them, with this step's score and features."""
    if not (translation.nbest and translation.text):
        return [Hypothesis(translation.text)]
    return [
        Hypothesis(each.text, rank=rank, score=each.score, features=each.features)
        for rank, each in enumerate(translation.nbest)
    ]
