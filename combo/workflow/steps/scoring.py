"""Steps that judge translations: `evaluate`, and `qe` with `estimate`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.io.output import open_output
from combo.workflow.planner import TUNE, Data, Planner, Step, System
from combo.workflow.steps import sets
from combo.workflow.steps.combining import check_metric
from combo.workflow.steps.models import Align, Lm
from combo.workflow.tasks import MODEL, PAGE, SUMMARY, TEXT, Bench, Task

_LABELS = {"scores": "label", "post_edits": "post_edit", "tags": "tags"}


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
class Evaluate(_Judging):
    """A table and a report of the systems, or of all, on each test set that has a target."""

    systems: tuple[str, ...] = ()
    metrics: tuple[str, ...] = ("bleu", "chrf", "ter")
    baseline: str | None = None
    oracle: bool = False
    tokenize: str | None = None

    def usual(self, plan: Planner) -> list[Data]:
        return [data for data in plan.test_sets() if data.target] or plan.test_sets()

    def apply(self, plan: Planner, data: Data) -> Task:
        place = self.place
        names = self.systems or [name for name, step in plan.steps.items() if isinstance(step, System)]
        if not (names and self.metrics):
            raise place.error("it needs at least one system and one metric.")
        systems = plan.outputs(place / "systems", names, data, lists=self.oracle)
        for metric in self.metrics:
            plan.check(place / "metrics", check_metric, metric, self.tokenize)
        if self.baseline is not None:
            sets.check_names(plan, place / "baseline", [self.baseline], systems, data)
        arguments = {
            "systems": systems,
            "source": sets.source_of(plan, data),
            "references": sets.targets_of(plan, data, place / "data"),
            "encoding": data.encoding,
            "language": plan.language,
            **self.values("metrics", "baseline", "oracle", "tokenize"),
        }
        return Task(place, data.name, _evaluate, arguments, key_name="_evaluate")


@dataclass(frozen=True, kw_only=True)
class Qe(Step):
    """A quality estimator, from a table or from a system's translation of a set.

    With no labels, the set's target stands in for post-edits.
    """

    system: str | None = None
    data: str = TUNE
    others: tuple[str, ...] = ()
    table: str | None = None
    scores: str | None = None
    post_edits: str | None = None
    tags: str | None = None
    kind: str | None = None
    features: tuple[str, ...] = ()
    regressors: tuple[str, ...] = ()
    lm: str | None = None
    source_lm: str | None = None
    word_model: str | None = None
    seed: int = 0

    def learn(self, plan: Planner) -> Task:
        place, given = (
            self.place,
            {key: value for key in _LABELS if (value := getattr(self, key)) is not None},
        )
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
        plan.check(place, _dataset, text, labels)
        plan.check(place, _check_learner, self.regressors, self.kind, self.seed)
        kinds = {
            "lm": (Lm, "language model"),
            "source_lm": (Lm, "language model"),
            "word_model": (Align, "aligner"),
        }
        models = {
            key: plan.model(place / key, value, *kind)
            for key, kind in kinds.items()
            if (value := getattr(self, key)) is not None
        }
        arguments = {
            "text": text,
            "labels": labels,
            "models": models,
            "features": [plan.plugin(place / "features", "feature", each) for each in self.features],
            **self.values("kind", "regressors", "seed"),
        }
        return Task(place, None, _train_estimator, arguments, key_name="_train_estimator")


@dataclass(frozen=True, kw_only=True)
class Estimate(_Judging):
    """The quality of each of a system's translations, as a table and a report."""

    system: str
    model: str | None = None
    others: tuple[str, ...] = ()
    level: float = 0.9
    threshold: float | None = None

    def apply(self, plan: Planner, data: Data) -> Task:
        if not 0 < self.level < 1:
            raise ComboError(f"--level must be between 0 and 1, not {self.level:g}.")
        model = None if self.model is None else plan.model(self.place / "model", self.model, Qe, "estimator")
        plan.check(self.place / "model", _estimator, model)
        arguments = {"text": _judged(plan, self, data), "model": model, **self.values("level", "threshold")}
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
    bench: Bench,
    systems: Mapping[str, Path],
    source: Path,
    references: Sequence[Path],
    encoding: str | None,
    **options: Any,
) -> None:
    from combo.api.evaluating import evaluate

    corpus = sets.read_systems(systems, source, references, encoding)
    result = evaluate(corpus, report=bench.folder / PAGE, jobs=bench.jobs, **options)
    (bench.folder / TEXT).write_text(f"{result}\n", "utf-8")
    whole = json.dumps(result.to_dict(), indent=2, ensure_ascii=False)
    (bench.folder / "output.json").write_text(f"{whole}\n", "utf-8")


def _dataset(text: Mapping[str, Any], labels: Mapping[str, Any] | None = None) -> Any:
    from combo.options.reading import ReadOptions
    from combo.qe.dataset_reader import Inputs, read_dataset

    files: dict[str, Any] = {key: str(text[key]) for key in ("table", "source", "target") if key in text}
    others, options = sets.system_arguments(text.get("others", {})), ReadOptions(text.get("encoding"))
    inputs = Inputs(**files, others=others, options=options)
    if labels is None:
        return read_dataset(inputs)
    return read_dataset(
        inputs, **{own: str(labels[key]) if key in labels else None for key, own in _LABELS.items()}
    )


def _check_learner(regressors: Sequence[str], kind: str | None, seed: int) -> None:
    from combo.qe.estimator_training import regressor_specs
    from combo.qe.labels import Scale

    regressor_specs(regressors, seed)
    Scale(kind or "score")


def _train_estimator(
    bench: Bench,
    text: Mapping[str, Any],
    labels: Mapping[str, Any],
    models: Mapping[str, Path],
    **options: Any,
) -> None:
    from combo.qe.estimator_training import train

    named = {"target_lm" if key == "lm" else key: path.absolute() for key, path in models.items()}
    estimator = train(_dataset(text, labels), models=named, jobs=bench.jobs, **options)
    estimator.save(bench.folder / MODEL)
    (bench.folder / SUMMARY).write_text(f"{estimator.summary}\n", "utf-8")


def _estimator(model: Path | None) -> Any:
    from combo.qe.estimator import Estimator

    return model and Estimator.load(model)


def _estimate(
    bench: Bench, text: Mapping[str, Any], model: Path | None, level: float, threshold: float | None
) -> None:
    from combo.qe.estimate_writer import write_estimates
    from combo.qe.predicting import predict
    from combo.report.estimates import report_estimates

    estimator = _estimator(model)
    estimates = predict(_dataset(text), estimator, level, True, bench.jobs)
    reported = report_estimates(bench.folder / PAGE, estimates, estimator, level, threshold)
    with open_output(bench.folder / "output.tsv") as out:
        write_estimates(reported, out, "tsv", estimator, threshold)
