"""Measuring an estimator against labels."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from combo.base.arrays import Indices
from combo.base.errors import ComboError, warn
from combo.base.tables import format_table
from combo.qe import measures
from combo.qe.batch import Batch, Row
from combo.qe.dataset import Dataset
from combo.qe.estimator import Estimator
from combo.qe.estimator_training import scale_of
from combo.qe.labels import labelled
from combo.qe.measures import Skipping
from combo.qe.predicting import DEFAULT_LEVEL, predict
from combo.qe.tagger import Omission, Word, confusion, matthews_of, spaced_gaps, spaced_tags
from combo.qe.word_labels import bad_gaps, bad_tokens, gap_starts, spaced_words

DEFAULT_PRECISION = 0.9
_COVERAGE_SLACK = 0.03
_TITLES = {
    "mae": "MAE",
    "rmse": "RMSE",
    "pearson": "Pearson",
    "spearman": "Spearman",
    "kendall": "Kendall's tau",
    "delta_avg": "DeltaAvg",
    "coverage": "labels inside their interval",
    "interval_width": "mean width of an interval",
    "word_mcc": "words: Matthews correlation",
    "word_f1_bad": "words: F1 of BAD",
    "gap_mcc": "gaps: Matthews correlation",
}


@dataclass(frozen=True)
class Evaluation:
    segments: int
    measures: dict[str, float | None]
    skipping: Skipping
    higher_is_better: bool
    """Of the estimates."""

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "skipping": self.skipping._asdict()}

    def __str__(self) -> str:
        rows = [[_TITLES[name], f"{value:.3f}"] for name, value in self.measures.items() if value is not None]
        quality, precision, count, threshold = self.skipping
        goal = f"{precision:.0%} have a label of {quality:.4g} or better"
        verdict = f"No segment can skip review if {goal.replace(' have', ' must have')}."
        if threshold is not None:
            side = "more" if self.higher_is_better else "less"
            verdict = (
                f"{count:,} segments ({count / self.segments:.0%}) can skip review: of those estimated at "
                f"{threshold:.4f} or {side}, at least {goal}."
            )
        return f"{format_table([['segments', f'{self.segments:,}'], *rows])}\n\n{verdict}"


def evaluate(
    data: Dataset,
    model: Estimator | None = None,
    kind: str | None = None,
    quality: float | None = None,
    precision: float = DEFAULT_PRECISION,
    level: float = DEFAULT_LEVEL,
    jobs: int | None = 1,
) -> Evaluation:
    """Correlations are positive where the estimates put the better translations first.

    `quality` is the label that makes review needless; without it, the median. Without a model, the untrained
    score is measured.
    """
    if not 0 < precision <= 1:
        raise ComboError(f"--precision must lie between 0 and 1, such as 0.9, not {precision:g}.")
    job = data.job()
    given = "label" in data.extras
    scale = scale_of(data, kind or (model.scale.kind if model and given else None))
    comparable = model is not None and model.scale == scale
    if model and not comparable:
        warn(
            f"the estimator learned labels of the kind '{model.scale.kind}', so only its ranking is measured."
        )
    rows = labelled(data.rows(job, scale.kind == "rank"), scale, given)
    tagged = bool({"post_edit", "tags"} & set(data.extras))
    found = []
    words, gaps = np.zeros((2, 4), int)
    for row, estimate in zip(rows, predict(data, model, level, tagged, jobs, job), strict=True):
        if row.label is not None:
            found.append((row.label, row.segment.index, estimate.score, *(estimate.interval or (0, 0))))
        if model and model.tagger and estimate.words is not None:
            words += _word_counts(row, estimate.words, model.tagger.spaced)
        if estimate.omissions is not None:
            gaps += _gap_counts(row, estimate.omissions)
    if not found:
        raise ComboError("no segment has a label, so there is nothing to measure.")
    labels, rankings, scores, lows, highs = np.array(found).T
    sign = model.scale.sign if model else 1
    predicted, gold = sign * scores, scale.sign * labels  # higher is better in both
    results: dict[str, float | None] = {}
    if comparable:
        results |= {"mae": np.abs(scores - labels).mean(), "rmse": np.sqrt(np.mean((scores - labels) ** 2))}
    results |= {
        "pearson": measures.pearson(predicted, gold),
        "spearman": measures.spearman(predicted, gold),
        "kendall": measures.ranking_tau(predicted, gold, rankings)
        if scale.kind == "rank"
        else measures.kendall(predicted, gold),
        "delta_avg": measures.delta_average(predicted, gold),
    }
    if comparable:
        inside = (lows - 1e-9 <= labels) & (labels <= highs + 1e-9)
        results |= {"coverage": inside.mean(), "interval_width": (highs - lows).mean()}
        _check_coverage(float(inside.mean()), level, len(labels))
    if words.any():
        _, alarms, misses, hits = words
        results |= {
            "word_mcc": matthews_of(words),
            "word_f1_bad": 2 * hits / max(2 * hits + alarms + misses, 1),
        }
    if gaps.any():
        results["gap_mcc"] = matthews_of(gaps)
    quality = float(np.median(labels)) if quality is None else quality
    count, threshold = measures.skippable(predicted, gold >= scale.sign * quality, precision)
    skipping = Skipping(quality, precision, count, None if threshold is None else sign * threshold)
    plain = {name: None if value is None else float(value) for name, value in results.items()}
    return Evaluation(len(labels), plain, skipping, sign > 0)


def _check_coverage(share: float, level: float, size: int) -> None:
    if abs(share - level) > max(_COVERAGE_SLACK, 3 * np.sqrt(level * (1 - level) / size)):
        warn(
            f"the intervals hold {share:.0%} of these labels, not {level:.0%}, so this text or its judges differ from "
            "those of training. `combo qe calibrate` fits the intervals to them."
        )


def _gap_counts(row: Row, omissions: tuple[Omission, ...]) -> Indices:
    text = row.hypothesis.text
    if row.gaps:
        return confusion(spaced_gaps(text, omissions), row.gaps)
    actual, known = bad_gaps(Batch([row]))
    predicted = np.isin(gap_starts(text, row.tokens), [each.start for each in omissions])
    return confusion(predicted[known], actual[known])


def _word_counts(row: Row, words: tuple[Word, ...], spaced: bool) -> Indices:
    text = row.hypothesis.text
    if row.tags:
        return confusion(spaced_tags(text, words), row.tags)
    if row.post_edit is None:
        return np.zeros(4, int)
    actual, _ = bad_tokens(Batch([row]))
    if spaced:
        actual = np.bincount(spaced_words(text, row.tokens), actual, len(words)) > 0
    return confusion([word.tag == "BAD" for word in words], actual)
