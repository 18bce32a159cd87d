"""`train_estimator` and `estimate`, on lists in memory."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from combo.api.inputs import Output, as_corpus, paths, several
from combo.base.errors import ComboError
from combo.base.tables import Tabular
from combo.io.binary import AnyPath
from combo.io.fields import Field, named_numbers
from combo.qe.dataset import JUDGED, Dataset
from combo.qe.estimator import Estimator
from combo.qe.estimator_training import train
from combo.qe.predicting import DEFAULT_LEVEL, Estimate, predict
from combo.report.estimates import report_estimates

Numbers = Iterable[float | None]


class Estimates(list[Estimate], Tabular):
    """A list that shows as a table in a notebook, and has `to_pandas`."""

    def records(self) -> Iterator[dict[str, Any]]:
        for each in self:
            ends = dict(zip(("low", "high"), each.interval or (), strict=False))
            yield {"source": each.source, "text": each.text, "score": each.score, **ends}


def train_estimator(
    translations: Output,
    source: Iterable[str],
    scores: Numbers | None = None,
    *,
    kind: str | None = None,
    post_edits: Iterable[str | None] | None = None,
    tags: Iterable[Iterable[str] | None] | None = None,
    token_scores: Iterable[Iterable[float] | None] | None = None,
    others: Mapping[str, Output] | None = None,
    columns: Mapping[str, Numbers] | None = None,
    features: str | Iterable[str] = (),
    regressors: str | Iterable[str] = (),
    lm: AnyPath | None = None,
    source_lm: AnyPath | None = None,
    word_model: AnyPath | None = None,
    seed: int = 0,
    jobs: int | None = 1,
) -> Estimator:
    """Learn to estimate quality from `scores`, `post_edits` or `tags`. Each list has an entry for each segment.

    `kind` says what the scores are: "score" (higher is better), "error", "time" or "rank".
    """
    lists = {"scores": scores, "post_edits": post_edits, "tags": tags, "token_scores": token_scores}
    given = {"target_lm": lm, "source_lm": source_lm, "word_model": word_model}
    models = {name: paths(path)[0] for name, path in given.items() if path is not None}
    data = _dataset(translations, source, others, columns, lists)
    return train(data, kind, several(regressors), several(features), models, seed, jobs)


def estimate(
    translations: Output,
    source: Iterable[str],
    model: Estimator | AnyPath | None = None,
    *,
    token_scores: Iterable[Iterable[float] | None] | None = None,
    others: Mapping[str, Output] | None = None,
    columns: Mapping[str, Numbers] | None = None,
    level: float = DEFAULT_LEVEL,
    report: AnyPath | None = None,
    jobs: int | None = 1,
) -> Estimates:
    """The quality of each translation, with no reference. Without a model the scores are good only for ranking."""
    loaded = model if model is None or isinstance(model, Estimator) else Estimator.load(model)
    data = _dataset(translations, source, others, columns, {"token_scores": token_scores})
    estimates = predict(data, loaded, level, jobs=jobs)
    return Estimates(estimates if report is None else report_estimates(report, estimates, loaded, level))


_READERS: dict[str, tuple[str, Callable[[Field], Iterable[Any]]]] = {
    "scores": ("label", Field.numbers),
    "post_edits": ("post_edit", Field.texts),
    "tags": ("tags", Field.tags),
    "token_scores": ("token_scores", Field.log_probabilities),
}


def _dataset(
    translations: Output,
    source: Iterable[str],
    others: Mapping[str, Output] | None,
    columns: Mapping[str, Numbers] | None,
    lists: Mapping[str, Any],
) -> Dataset:
    for name, given in (("others", others), ("columns", columns)):
        if given is not None and not hasattr(given, "items"):
            raise ComboError(f"{name} must map each name to a list with an entry for each segment.")
    rivals = (
        {}
        if others is None
        else {f"{name}#2" if name == JUDGED else name: own for name, own in others.items()}
    )
    corpus = as_corpus({**rivals, JUDGED: translations}, source)
    extras: dict[str, Callable[[], Iterable[Any]]] = {
        _READERS[name][0]: partial(_READERS[name][1], _field(name, values, len(corpus)))
        for name, values in lists.items()
        if values is not None
    }
    if columns is not None:
        fields = {str(name): _field(f"the column {name}", own, len(corpus)) for name, own in columns.items()}
        extras["columns"] = partial(named_numbers, fields)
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
