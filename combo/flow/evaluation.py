"""Systems' scores, with their confidence intervals and significance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from combo.base.arrays import Matrix
from combo.base.tables import NOTEBOOK_ROWS, Tabular, format_table, printable
from combo.core.metrics import Metric
from combo.core.metrics.bootstrap import interval, p_value, resample

SIGNIFICANT = 0.05
_DECIMALS = 2
_ONLY_FOR_DISPLAY = ("names", "decimals")


@dataclass(frozen=True)
class Score:
    score: float
    interval: tuple[float, float]
    """95%, by bootstrap."""
    p_value: float | None
    """Of the difference from the baseline, by paired bootstrap. None for the baseline."""


@dataclass(frozen=True)
class Evaluation(Tabular):
    """Metrics are keyed in lower case: evaluation.scores["deepl"]["bleu"].score."""

    scores: Mapping[str, Mapping[str, Score]]
    """The best system first, by the first metric."""
    baseline: str
    oracle: Mapping[str, float] | None
    """For each metric, what choosing among all the hypotheses could reach, knowing their scores."""
    names: Mapping[str, str]
    signatures: Mapping[str, str]
    segments: int
    lower_is_better: Sequence[str] = ()
    """Those metrics."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """For each judge that failed on some segments, their number. They count for no system."""
    notes: Sequence[str] = ()
    """What a reader of the figures must know."""
    by: str | None = None
    breakdown: Sequence[Mapping[str, Any]] | None = field(default=None, repr=False)
    """With `by`, a record for each system in each segment, document or domain."""
    decimals: Mapping[str, int] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key not in _ONLY_FOR_DISPLAY}

    def records(self) -> Iterator[dict[str, Any]]:
        """One for each system or, with `by`, those of the breakdown."""
        if self.breakdown is not None:
            yield from map(dict, self.breakdown)
            return
        for system, scores in self.scores.items():
            record: dict[str, Any] = {"system": system}
            for key, score in scores.items():
                record.update(score_fields(key, score))
            yield record

    def __str__(self) -> str:
        overall = "\n".join([format_table(self._overall_rows()), "", *self._footnotes()])
        if not self.breakdown:
            return overall
        rows = self._breakdown_rows(self.breakdown)
        return f"{format_table(rows, len(rows[0]) - len(self.names))}\n\n{overall}"

    def _display(self) -> tuple[list[list[str]], list[str]]:
        if not self.breakdown:
            return self._overall_rows(), self._footnotes()
        rest = len(self.breakdown) - NOTEBOOK_ROWS
        more = [f"{rest:,} more rows; to_pandas() has them all."] if rest > 0 else []
        return self._breakdown_rows(self.breakdown[:NOTEBOOK_ROWS]), [*more, *self._footnotes()]

    def _overall_rows(self) -> list[list[str]]:
        rows = [["system", *(self._padded(key, name) for key, name in self.names.items())]]
        for system, scores in self.scores.items():
            rows.append([system, *(self._tested_cell(key, score) for key, score in scores.items())])
        if self.oracle:
            cells = (self._padded(key, self._number(key, score)) for key, score in self.oracle.items())
            rows.append(["(oracle)", *cells])
        return rows

    def _breakdown_rows(self, records: Sequence[Mapping[str, Any]]) -> list[list[str]]:
        keys = list(records[0])
        labels = keys[: keys.index("system") + 1]
        is_tested = self.by == "domain"
        names = (self._padded(key, name) if is_tested else name for key, name in self.names.items())
        rows = [[*labels, *names]]
        for record in records:
            row = ["-" if record[label] is None else str(record[label]) for label in labels]
            for key in self.names:
                if not is_tested:
                    row.append(self._number(key, record[key]))
                elif record[key] is None:
                    row.append(self._padded(key, "-"))
                else:
                    score, low, high, p = map(record.__getitem__, score_fields(key, None))
                    row.append(self._tested_cell(key, Score(score, (low, high), p)))
            rows.append(row)
        return rows

    def _footnotes(self) -> list[str]:
        legend = f"± 95% confidence, on {self.segments:,} {'segment' if self.segments == 1 else 'segments'}."
        if len(self.scores) > 1:
            legend += f" * differs from {self.baseline} (paired bootstrap, p < {SIGNIFICANT})."
        signatures = (f"{name}: {self.signatures[key]}" for key, name in self.names.items())
        return list(map(printable, [legend, *self.notes, *signatures]))

    def _number(self, key: str, value: float | None) -> str:
        return "-" if value is None else f"{value:.{self.decimals.get(key, _DECIMALS)}f}"

    def _tested_cell(self, key: str, score: Score) -> str:
        mark = "*" if score.p_value is not None and score.p_value < SIGNIFICANT else " "
        margin = f"±{self._number(key, (score.interval[1] - score.interval[0]) / 2)}"
        return f"{self._number(key, score.score)}{mark} {margin:{self._margin_width(key)}}"

    def _padded(self, key: str, text: str) -> str:
        """So that it stands over the scores, and not over their marks and margins."""
        return text + " " * (len("* ") + self._margin_width(key))

    def _margin_width(self, key: str) -> int:
        return len(f"±{self._number(key, 10)}")


def score_fields(key: str, score: Score | None) -> dict[str, float | None]:
    """A score as the columns of a record."""
    keys = (key, f"{key}_low", f"{key}_high", f"{key}_p")
    if score is None:
        return dict.fromkeys(keys)
    return dict(zip(keys, (score.score, *score.interval, score.p_value), strict=True))


def compare(
    systems: Sequence[str],
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    baseline: str | None,
    references: int,
) -> Evaluation:
    """From [segment, system, statistic] for each metric. Without a baseline, the best system is that."""
    first, size = next(iter(metrics.values())), len(statistics[0])
    order = np.argsort(-first.sign * first.score(statistics[0].sum(axis=0)), kind="stable")
    scores: dict[str, dict[str, Score]] = {systems[place]: {} for place in order.tolist()}
    baseline = next(iter(scores)) if baseline is None else baseline
    left_out, decimals = {}, {}
    for (key, metric), by_segment in zip(metrics.items(), statistics, strict=True):
        kept = counted(metric, by_segment)
        tested = tested_scores(metric, kept, systems.index(baseline))
        for system, score in zip(systems, tested, strict=True):
            scores[system][key] = score
        if len(kept) < size:
            left_out[key] = size - len(kept)
        decimals[key] = _decimals(tested) if is_mean(metric) else _DECIMALS
    uses = Counter(metric.name for metric in metrics.values())
    return Evaluation(
        scores,
        baseline,
        oracle=None,
        names={key: metric.name if uses[metric.name] == 1 else key for key, metric in metrics.items()},
        signatures={key: metric.signature(references) for key, metric in metrics.items()},
        segments=size,
        lower_is_better=[key for key, metric in metrics.items() if metric.sign < 0],
        left_out=left_out,
        decimals=decimals,
    )


def tested_scores(metric: Metric, statistics: Matrix, baseline: int) -> list[Score]:
    """For each system, from [segment, system, statistic]."""
    totals, samples = metric.score(statistics.sum(axis=0)), resample(metric, statistics)
    scores = []
    for place, total in enumerate(totals.tolist()):
        p = p_value(samples[:, place] - samples[:, baseline], total - totals[baseline])
        scores.append(Score(total, interval(samples[:, place]), None if place == baseline else p))
    return scores


def is_mean(metric: Metric) -> bool:
    """Whether its score is the mean of a judge's, so that its statistics are a score and a count."""
    return not hasattr(metric.plugin, "statistics")


def counted(metric: Metric, statistics: Matrix) -> Matrix:
    """Without the segments that a judge failed on, which have a count of 0."""
    return statistics[statistics[:, :, 1].all(axis=1)] if is_mean(metric) else statistics


def _decimals(scores: Sequence[Score]) -> int:
    """About as many digits as BLEU gets, on a judge's own scale."""
    largest = max(abs(each.score) for each in scores)
    if largest <= 1:
        return 4
    return 3 if largest < 10 else _DECIMALS
