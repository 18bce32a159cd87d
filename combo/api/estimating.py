"""Quality estimation, on lists in memory or on files."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from combo.api.arguments import is_path
from combo.api.inputs import as_planned, paths
from combo.api.operation import accepted, operation, with_plugins
from combo.base.errors import ComboError, warn
from combo.base.issues import joined
from combo.base.tables import Tabular
from combo.core.plugins.spec import Spec
from combo.flow.judges.panel import Panel
from combo.io.fields import Field, named_numbers
from combo.io.formats.detect import offered_format
from combo.io.formats.names import stem
from combo.io.output import open_output
from combo.io.store import check_destination
from combo.options import estimating as declared
from combo.options.declaring import several
from combo.options.estimating import LabelledTexts, TextFiles, Texts
from combo.options.idle import warn_of_idle
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath
from combo.qe import calibrating, estimator_training, evaluating
from combo.qe.dataset import JUDGED, Dataset
from combo.qe.dataset_reader import Inputs, listed_parses, read_dataset, read_parses
from combo.qe.estimate_writer import FORMATS, write_estimates
from combo.qe.estimator import Estimator
from combo.qe.judging import with_opinions
from combo.qe.predicting import Estimate, predict
from combo.report.estimates import report_estimates

_LABELS = {"scores": "label", "post_edits": "post_edit", "tags": "tags"}
"""For each option, its key in a dataset."""
_KEYS = {**_LABELS, "groups": "group"}
_PARSES = {"source_trees": "tree", "source_parses": "parse"}
_READERS: dict[str, Callable[[Field], Iterable[Any]]] = {
    "scores": Field.numbers,
    "post_edits": Field.texts,
    "tags": Field.tags,
    "token_scores": Field.log_probabilities,
    "subwords": Field.texts,
    "groups": Field.texts,
}


class Estimates(list[Estimate], Tabular):
    """A list that shows as a table in a notebook, and has `to_pandas`."""

    def records(self) -> Iterator[dict[str, Any]]:
        for each in self:
            ends = dict(zip(("low", "high"), each.interval or (), strict=False))
            yield {
                "source": each.source,
                "text": each.text,
                "score": each.score,
                **ends,
                "issues": joined(each.issues),
                "risk": each.risk,
            }


@operation(declared.TrainEstimator)
def train_estimator(options: declared.TrainEstimator) -> Estimator:
    """Learn to estimate quality from `scores`, `post_edits` or `tags`. Each list has an entry for each segment."""
    given = {"target_lm": options.lm, "source_lm": options.source_lm, "word_model": options.word_model}
    models = {name: paths(path)[0] for name, path in given.items() if path}
    data = dataset_of(options)
    tags_words = not data.extras.keys().isdisjoint(("post_edit", "tags"))
    _warn_of_idle_inputs(
        options,
        data,
        tags_words=tags_words,
        has_ranks=lambda: estimator_training.scale_of(data, options.kind).kind == "rank",
        draws=tags_words or list(options.regressors) != ["linear"],
    )
    return estimator_training.train(
        data,
        options.kind,
        options.regressors,
        options.features,
        models,
        options.seed,
        options.jobs,
    )


@operation(declared.Estimate)
def estimate(options: declared.Estimate) -> Estimates:
    """The quality of each translation, with no reference. Without a model the scores are good only for ranking."""
    warn_of_idle(options, shows_review=options.report is not None)
    return Estimates(_estimates(options, _opened(options.model), words=True))


@operation(declared.EvaluateEstimator)
def evaluate_estimator(options: declared.EvaluateEstimator) -> evaluating.Evaluation:
    """Measure an estimator against labels that it has not seen. Print the result to read it."""
    model, data = _opened(options.model), dataset_of(options)
    tags_words = model is not None and model.tagger is not None
    _warn_of_idle_inputs(
        options,
        data,
        has_model=model is not None,
        has_ranks=lambda: _ranks(model) or estimator_training.scale_of(data, options.kind).kind == "rank",
        reads_word_labels=tags_words or "label" not in data.extras,
    )
    return evaluating.evaluate(
        data, model, options.kind, options.quality, options.precision, options.level, options.jobs
    )


@operation(declared.CalibrateEstimator)
def calibrate_estimator(options: declared.CalibrateEstimator) -> tuple[Estimator, float]:
    """An estimator whose intervals fit these labels, and the share of them that its 90% intervals held before."""
    model = _opened(options.model)
    assert model
    data = dataset_of(options)
    _warn_of_idle_inputs(
        options, data, has_ranks=_ranks(model), tags_words=False, reads_word_labels="label" not in data.extras
    )
    return calibrating.calibrate(data, model, options.jobs)


def train_and_save(files: TextFiles, output: AnyPath, **options: Any) -> Estimator:
    """`combo qe train`, which refuses before the work whatever would keep the estimator from being saved."""
    check_destination(output)
    given = with_plugins(declared.TrainEstimator(files, **options))
    for plugin in (*given.features, *given.regressors):
        Spec.parse(plugin).check_savable()
    estimator = train_estimator(files, **options)
    estimator.save(output)
    return estimator


def calibrate_and_save(files: TextFiles, output: AnyPath, **options: Any) -> float:
    """`combo qe calibrate`."""
    check_destination(output)
    calibrated, coverage = calibrate_estimator(files, **options)
    calibrated.save(output)
    return coverage


def write_estimated(
    files: TextFiles, output: AnyPath | None, format: str | None, worst: int | None = None, **keywords: Any
) -> None:
    """`combo qe predict`."""
    options = accepted(declared.Estimate(files, **keywords))
    format = offered_format(format, output, "tsv" if worst else "text", FORMATS)
    estimator, has_report = _opened(options.model), options.report is not None
    warn_of_idle(
        options,
        shows_intervals=estimator is None or has_report or format in ("tsv", "csv", "jsonl"),
        shows_review=has_report or format not in ("tags", "gap-tags"),
    )
    if worst and format not in ("tsv", "csv", "jsonl"):
        warn(f"the format {format} does not say which segments --worst has chosen. Use tsv, csv or jsonl.")
    with open_output(output) as out:
        estimates = _estimates(
            options, estimator, words=format != "text" or has_report or bool(worst), worst=worst
        )
        write_estimates(estimates, out, format, estimator, options.threshold, worst)


def _opened(model: Any) -> Estimator | None:
    return model if model is None or isinstance(model, Estimator) else Estimator.load(model)


def _estimates(
    options: declared.Estimate, estimator: Estimator | None, words: bool, worst: int | None = None
) -> Iterable[Estimate]:
    panel, data = Panel.of(options.judges, options.cache), dataset_of(options)
    _warn_of_idle_inputs(
        options, data, has_model=estimator is not None, has_ranks=_ranks(estimator), tags_words=words
    )
    if panel.judges and estimator and not words:
        warn(
            "a model's score is its own, and this format shows nothing else. For the judges, use tsv, csv or jsonl."
        )
    elif panel.judges:
        files = options.translations if isinstance(options.translations, TextFiles) else TextFiles()
        data = replace(data, corpus=replace(data.corpus, truncated=files.first is not None))
        data = with_opinions(data, panel, stem(Path(files.target)) if files.target else None)
    estimates = predict(data, estimator, options.level, words, options.jobs)
    if options.report is None:
        return estimates
    return report_estimates(options.report, estimates, estimator, options.level, options.threshold, worst)


def _ranks(estimator: Estimator | None) -> bool:
    return estimator is not None and estimator.scale.kind == "rank"


def _warn_of_idle_inputs(options: Texts, data: Dataset, **facts: object) -> None:
    def has_token_scores() -> bool:
        own = (each.token_scores for segment in data.corpus for each in segment.hypotheses)
        return "token_scores" in data.extras or any(own)

    if isinstance(options.translations, TextFiles):
        warn_of_idle(options.translations)
    warn_of_idle(options, has_token_scores=has_token_scores, **facts)


def dataset_of(options: Texts) -> Dataset:
    if isinstance(options.translations, TextFiles):
        return _of_files(options.translations, options)
    return _of_lists(options)


def _of_files(files: TextFiles, named: Any) -> Dataset:
    """`named` is the options, whose lists are names of files or columns here."""
    inputs = Inputs(
        files.table,
        named.source,
        files.target,
        others=several(named.others),
        columns=several(named.columns),
        trees=named.source_trees,
        parses=named.source_parses,
        fields={"token_scores": named.token_scores, "subwords": named.subwords, "group": named.groups},
        options=with_plugins(files.only(ReadOptions)),
    )
    if not isinstance(named, LabelledTexts):
        return read_dataset(inputs)
    return read_dataset(inputs, **{key: getattr(named, name) for name, key in _LABELS.items()})


def _of_lists(options: Texts) -> Dataset:
    for name, given in (("others", options.others), ("columns", options.columns)):
        if given is not None and not hasattr(given, "items"):
            raise ComboError(f"{name} must map each name to a list with an entry for each segment.")
    others = () if options.others is None else options.others.items()
    rivals = {f"{name}#2" if name == JUDGED else name: own for name, own in others}
    corpus = as_planned({**rivals, JUDGED: options.translations}, options.source).files
    extras: dict[str, Callable[[], Iterable[Any]]] = {
        _KEYS.get(name, name): partial(read, _field(name, values, len(corpus)))
        for name, read in _READERS.items()
        if (values := getattr(options, name, None)) is not None
    }
    if options.columns is not None:
        columns = options.columns.items()
        fields = {str(name): _field(f"the column {name}", own, len(corpus)) for name, own in columns}
        extras["columns"] = partial(named_numbers, fields)
    for name, key in _PARSES.items():
        if is_path(parses := getattr(options, name)):
            extras[key] = read_parses(key, parses, corpus, ReadOptions())
        elif parses is not None:
            texts = [cell for _, cell in _field(name, parses, len(corpus)).cells()]
            extras[key] = listed_parses(key, name, texts, corpus)
    return Dataset(corpus, extras)


def _field(name: str, values: Any, size: int) -> Field:
    """The values as a file would spell them, so that they pass the same checks."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise ComboError(
            f"{name} must be a list with an entry for each segment, not {type(values).__name__}."
        )
    cells = list(enumerate(map(_spelled, values), 1))
    if len(cells) != size:
        raise ComboError(f"{name} has {len(cells):,} entries, but there are {size:,} translations.")
    return Field(name, lambda: cells)


def _spelled(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return " ".join(map(_spelled, value))
    return str(int(value) if isinstance(value, bool) else value)
