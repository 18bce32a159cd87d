"""Steps that judge translations: `evaluate`, and `qe` with `estimate`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.core.plugins.registry import installed
from combo.options import combining, estimating
from combo.workflow.planner import TUNE, Data, Planner, Step, System
from combo.workflow.settings import keys_from
from combo.workflow.steps import sets
from combo.workflow.steps.combining import check_metric
from combo.workflow.steps.models import Align, Lm
from combo.workflow.tasks import MODEL, PAGE, SUMMARY, TEXT, Plugin, Task, TaskContext

_LABELS = ("scores", "post_edits", "tags")
_FROM_FILES = ("token_scores", "columns", "subwords", "source_trees", "source_parses", "groups")
_LATER_KEYS = ("skip_blank_references", "judges", "by", "lowercase")
"""Stored tasks are known by their arguments, so these are left out while they have their defaults."""
_FIRST_METRICS = {"bleu", "chrf", "chrf1", "ter", "meteor"}
"""Those that stored tasks know by their text. None reads a file."""
_MODELS = {
    "lm": (Lm, "language model"),
    "source_lm": (Lm, "language model"),
    "word_model": (Align, "aligner"),
}


@dataclass(frozen=True, kw_only=True)
class _Judging(Step):
    data: tuple[str, ...] = ()

    def targets(self, plan: Planner) -> Sequence[Data]:
        chosen = [plan.data(self.place / "data", name) for name in self.data] or self.usual(plan)
        if not chosen:
            raise self.place.error(
                'there is no test set for it. Add [data.test], or name a set with data = "SET".'
            )
        return chosen

    def usual(self, plan: Planner) -> list[Data]:
        return plan.test_sets()


@dataclass(frozen=True, kw_only=True)
@keys_from(combining.Evaluate, but=("cache",))
class Evaluate(_Judging):
    """A table and a report of the systems, or of all, on each test set that has a target or, with judges, on all."""

    systems: tuple[str, ...] = ()

    def usual(self, plan: Planner) -> list[Data]:
        scorable = [data for data in plan.test_sets() if data.target or self.judges]
        return scorable or plan.test_sets()

    def apply(self, plan: Planner, data: Data) -> Task:
        place = self.place
        names = self.systems or [name for name, step in plan.steps.items() if isinstance(step, System)]
        if not (names and (self.metrics or self.judges)):
            raise place.error("it needs at least one system and one metric.")
        systems = plan.outputs(place / "systems", names, data, lists=self.oracle)
        metrics = [self._metric(plan, "metrics", each) for each in self.metrics]
        judges = [self._metric(plan, "judges", each.replace(sets.SET, data.name)) for each in self.judges]
        if self.baseline is not None:
            sets.check_names(plan, place / "baseline", [self.baseline], systems, data)
        arguments = {
            "systems": systems,
            "source": sets.source_of(plan, data),
            "references": sets.targets_of(plan, data, None if judges else place / "data"),
            "encoding": data.encoding,
            "language": plan.language,
            **self.values(),
            "metrics": metrics,
            "judges": judges,
            **sets.documents_of(plan, data),
        }
        for key in _LATER_KEYS:
            if not arguments[key]:
                del arguments[key]
        return Task(place, data.name, _evaluate, arguments, key_name="_evaluate")

    def _metric(self, plan: Planner, key: str, given: str) -> Plugin | str:
        """As a plugin, so that the task is done again when a file that it names has changed."""
        place, (name, colon, options) = self.place / key, given.partition(":")
        metric: Plugin | str
        if name.lower() in installed().entries["metric"].keys() - _FIRST_METRICS:
            metric = plan.plugin(place, "metric", name.lower() + colon + options)
        else:
            metric = plan.named_plugin(place, "metric", given)
        plan.check(place, check_metric, metric, self.tokenize)
        return metric


@dataclass(frozen=True, kw_only=True)
@keys_from(estimating.TrainEstimator, but=_FROM_FILES)
class Qe(Step):
    """A quality estimator, from a table or from a system's translation of a set.

    With no labels, the set's target stands in for post-edits.
    """

    system: str | None = None
    data: str = TUNE
    table: str | None = None

    def learn(self, plan: Planner) -> Task:
        place = self.place
        given = {key: value for key, value in self.values(*_LABELS).items() if value is not None}
        if (self.system is None) == (self.table is None):
            raise place.error(
                'give either system = "NAME", whose translations are labelled, or table = "FILE".'
            )
        if self.table is not None:
            self.refuse(("data", "others"), "cannot go with a table, which holds the text.")
            text: dict[str, Any] = {"table": plan.file(place / "table", self.table)}
            # A label is one of the table's columns, or else a file.
            labels: dict[str, Any] = {
                key: plan.file(place / key, value) if Path(value).is_file() else value
                for key, value in given.items()
            }
        else:
            data = plan.data(place / "data", self.data, learning=True)
            text = _judged(plan, self, data)
            labels = {key: plan.file(place / key, value) for key, value in given.items()}
            labels = labels or {"post_edits": sets.targets_of(plan, data, place / "data")[0]}
        if self.kind not in (None, "error") and self.scores is None and self.table is None:
            raise (place / "kind").error(f'labels of the kind {self.kind} need scores = "FILE".')
        plan.check(place, _check_dataset, text, labels)
        regressors = [plan.named_plugin(place / "regressors", "regressor", each) for each in self.regressors]
        plan.check(place, _check_learner, regressors, self.kind, self.seed)
        models = {
            key: plan.model(place / key, value, *kind)
            for key, kind in _MODELS.items()
            if (value := getattr(self, key)) is not None
        }
        arguments = {
            "text": text,
            "labels": labels,
            "models": models,
            "features": [plan.plugin(place / "features", "feature", each) for each in self.features],
            "regressors": regressors,
            **self.values("kind", "seed"),
        }
        return Task(place, None, _train_estimator, arguments, key_name="_train_estimator")


@dataclass(frozen=True, kw_only=True)
@keys_from(estimating.Estimate, but=(*_FROM_FILES, "cache"))
class Estimate(_Judging):
    """The quality of each of a system's translations, as a table and a report."""

    system: str

    def apply(self, plan: Planner, data: Data) -> Task:
        if not 0 < self.level < 1:
            raise ComboError(f"--level must be between 0 and 1, not {self.level:g}.")
        model = None if self.model is None else plan.model(self.place / "model", self.model, Qe, "estimator")
        plan.check(self.place / "model", _estimator, model)
        arguments = {"text": _judged(plan, self, data), "model": model, **self.values("level", "threshold")}
        arguments |= sets.judges_of(plan, self.place, self.judges, data)
        return Task(self.place, data.name, _estimate, arguments, key_name="_estimate")


def _judged(plan: Planner, step: Qe | Estimate, data: Data) -> dict[str, Any]:
    (target,) = plan.outputs(step.place / "system", [str(step.system)], data, lists=False).values()
    others = plan.outputs(step.place / "others", step.others, data, lists=False)
    return {
        "source": sets.source_of(plan, data),
        "target": target,
        "others": others,
        "encoding": data.encoding,
    }


def _evaluate(
    context: TaskContext,
    systems: Mapping[str, Path],
    source: Path,
    references: Sequence[Path],
    encoding: str | None,
    **options: Any,
) -> None:
    from combo.api.evaluating import evaluate

    corpus = sets.read_systems(systems, source, references, encoding, options.pop("documents", None))
    result = evaluate(corpus, report=context.folder / PAGE, jobs=context.jobs, **options)
    (context.folder / TEXT).write_text(f"{result}\n", "utf-8")
    whole = json.dumps(result.to_dict(), indent=2, ensure_ascii=False)
    (context.folder / "output.json").write_text(f"{whole}\n", "utf-8")


def _files(text: Mapping[str, Any], labels: Mapping[str, Any]) -> dict[str, Any]:
    """As the arguments of the API's functions."""
    table, target, source = (str(text[key]) if key in text else None for key in ("table", "target", "source"))
    return {
        "translations": estimating.TextFiles(table=table, target=target, encoding=text.get("encoding")),
        "source": source,
        "others": sets.system_arguments(text.get("others", {})),
        **{key: str(value) for key, value in labels.items()},
    }


def _check_dataset(text: Mapping[str, Any], labels: Mapping[str, Any]) -> None:
    from combo.api.estimating import dataset_of

    dataset_of(estimating.LabelledTexts(**_files(text, labels)))


def _check_learner(regressors: Sequence[str], kind: str | None, seed: int) -> None:
    from combo.qe.estimator_training import regressor_specs
    from combo.qe.labels import Scale

    regressor_specs(regressors, seed)
    Scale(kind or "score")


def _train_estimator(
    context: TaskContext,
    text: Mapping[str, Any],
    labels: Mapping[str, Any],
    models: Mapping[str, Any],
    **options: Any,
) -> None:
    from combo.api.estimating import train_estimator

    estimator = train_estimator(**_files(text, labels), **models, jobs=context.jobs, **options)
    estimator.save(context.folder / MODEL)
    (context.folder / SUMMARY).write_text(f"{estimator.summary}\n", "utf-8")


def _estimator(model: Path | None) -> Any:
    from combo.qe.estimator import Estimator

    return model and Estimator.load(model)


def _estimate(context: TaskContext, text: Mapping[str, Any], **options: Any) -> None:
    from combo.api.estimating import write_estimated

    arguments = {**_files(text, {}), **options, "report": context.folder / PAGE, "jobs": context.jobs}
    write_estimated(arguments.pop("translations"), context.folder / "output.tsv", "tsv", **arguments)
