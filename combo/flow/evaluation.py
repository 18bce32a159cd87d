"""Systems' scores, with their confidence intervals and significance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from combo.base.arrays import Matrix
from combo.base.tables import Tabular, format_table, printable
from combo.core.metrics import Metric
from combo.core.metrics.bootstrap import interval, p_value, resample

SIGNIFICANT = 0.05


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
    """For each metric, what choosing among all the hypotheses could reach, knowing the references."""
    names: Mapping[str, str]
    signatures: Mapping[str, str]
    segments: int

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "names"}

    def records(self) -> Iterator[dict[str, Any]]:
        for system, scores in self.scores.items():
            record: dict[str, Any] = {"system": system}
            for name, each in scores.items():
                keys = (name, f"{name}_low", f"{name}_high", f"{name}_p")
                record.update(zip(keys, (each.score, *each.interval, each.p_value), strict=True))
            yield record

    def __str__(self) -> str:
        rows, notes = self._display()
        return "\n".join([format_table(rows), "", *notes])

    def _display(self) -> tuple[list[list[str]], list[str]]:
        rows = [["system", *(f"{name}{' ' * 8}" for name in self.names.values())]]
        rows += [[system, *map(_cell, scores.values())] for system, scores in self.scores.items()]
        if self.oracle:
            rows.append(["(oracle)", *(f"{score:.2f}{' ' * 8}" for score in self.oracle.values())])
        notes = [f"± 95% confidence, on {self.segments:,} {'segment' if self.segments == 1 else 'segments'}."]
        if len(self.scores) > 1:
            notes[0] += f" * differs from {printable(self.baseline)} (paired bootstrap, p < {SIGNIFICANT})."
        notes += [f"{name}: {self.signatures[metric]}" for metric, name in self.names.items()]
        return rows, notes


def compare(
    systems: Sequence[str],
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    baseline: str | None,
    references: int,
) -> Evaluation:
    """From [segment, system, statistic] for each metric. Without a baseline, the best system is that."""
    scores: dict[str, dict[str, Score]] = {}
    for (name, metric), by_segment in zip(metrics.items(), statistics, strict=True):
        totals = metric.score(by_segment.sum(axis=0))
        samples = resample(metric, by_segment)
        if not scores:
            scores = {
                systems[place]: {} for place in np.argsort(-metric.sign * totals, kind="stable").tolist()
            }
        baseline = next(iter(scores)) if baseline is None else baseline
        base = systems.index(baseline)
        for place, system in enumerate(systems):
            p = p_value(samples[:, place] - samples[:, base], totals[place] - totals[base])
            scores[system][name] = Score(
                float(totals[place]), interval(samples[:, place]), None if place == base else p
            )
    uses = Counter(metric.name for metric in metrics.values())
    names = {key: metric.name if uses[metric.name] == 1 else key for key, metric in metrics.items()}
    signatures = {name: metric.signature(references) for name, metric in metrics.items()}
    return Evaluation(scores, str(baseline), None, names, signatures, len(statistics[0]))


def _cell(score: Score) -> str:
    mark = "*" if score.p_value is not None and score.p_value < SIGNIFICANT else " "
    return f"{score.score:.2f}{mark} {f'±{(score.interval[1] - score.interval[0]) / 2:.2f}':6}"
