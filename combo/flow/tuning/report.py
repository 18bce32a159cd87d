"""What tuning achieved, as measured on segments that the weights had not seen."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.tables import Tabular, format_table, printable
from combo.core.metrics import Metric
from combo.core.metrics.bootstrap import interval, resample
from combo.flow.tuning.lists import Candidates


@dataclass(frozen=True)
class Contribution:
    system: str
    score: float
    """Of its own output."""
    chosen: float
    """Its share of the result: each sentence, or each word of a splice, is divided among those that wrote it."""
    loss: float | None
    """The points lost when its hypotheses cannot be chosen. None where its words can come back in a splice."""


@dataclass(frozen=True)
class Report(Tabular):
    metric: str
    signature: str
    segments: int
    best_system: str
    best_score: float
    score: float
    """Of the combination, cross-validated."""
    gain: float
    """Over the best system. Positive is better, for TER too."""
    interval: tuple[float, float]
    """The gain's 95% confidence interval, by paired bootstrap."""
    contributions: tuple[Contribution, ...]
    new: float = 0.0
    """The share of the segments whose result no engine wrote."""
    methods: Mapping[str, float] = field(default_factory=dict)
    """The gain of each method that was tried."""
    shrunk: bool = False
    """Whether the weights lean towards the best system by themselves, as far as the evidence warrants."""
    withheld: tuple[str, ...] = ()
    """The methods that were tried but could not be chosen, as they may harm this language."""

    @property
    def falls_back(self) -> bool:
        """Whether the model gives the best system's output, because combining did not beat it."""
        return self.gain <= 0 and not self.shrunk

    @property
    def standing(self) -> int:
        """1 for a gain and -1 for a loss that is more than chance, as the interval excludes 0. Otherwise 0."""
        low, high = self.interval
        if low > 0:
            return 1
        return -1 if high < 0 else 0

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Report":
        contributions = tuple(Contribution(**each) for each in saved["contributions"])
        lists = {"interval": tuple(saved["interval"]), "withheld": tuple(saved.get("withheld", ()))}
        return cls(**{**saved, **lists, "contributions": contributions})

    @property
    def _decimals(self) -> int:
        """More for scores from 0 to 1, whose gains are small numbers."""
        return 4 if all(abs(each.score) <= 1 for each in self.contributions) and self.shrunk else 2

    def records(self) -> Iterator[dict[str, Any]]:
        return map(asdict, self.contributions)

    def __str__(self) -> str:
        rows, notes = self._display()
        return "\n".join([format_table(rows), "", *notes])

    def _display(self) -> tuple[list[list[str]], list[str]]:
        (low, high), digits = self.interval, self._decimals
        best = printable(self.best_system) if len(self.contributions) > 1 else "the engine's first choice"
        lines = [
            f"Cross-validated gain over {best}: {self.gain:+.{digits}f} {self.metric} "
            f"(95% interval {low:+.{digits}f} to {high:+.{digits}f}, {self.segments:,} segments).",
        ]
        allowed = {name: gain for name, gain in self.methods.items() if name not in self.withheld}
        if len(allowed) > 1:
            gains = ", ".join(f"{name} {gain:+.{digits}f}" for name, gain in allowed.items())
            chosen = max(allowed, key=allowed.__getitem__)
            lines.append(
                f"Tried {gains}." if self.falls_back else f"Chose {chosen}, which gains most: {gains}."
            )
        lines += [
            f"--method {name} would gain {self.methods[name]:+.{digits}f}. It splices word by word, which can lose a "
            "verb or break agreement, and has not passed blind reading in this language."
            for name in self.withheld
        ]
        if self.new and not self.falls_back:
            lines.append(f"{self.new:.0%} of the results are sentences that no engine wrote.")
        if self.falls_back:
            lines.append(f"Combining does not beat {best}, so the model falls back on it.")
        elif self.gain <= 0:
            lines.append(
                f"Combining does not beat {best}, which is the best in hindsight. "
                "The model favours it as far as these segments warrant."
            )
        elif not self.standing:
            lines.append("A gain of that size could be chance. More tuning segments would tell.")
        return self._table(), [*lines, f"{self.metric}: {self.signature}"]

    def _table(self) -> list[list[str]]:
        digits = self._decimals
        table = [["system", self.metric, "words" if self.new else "chosen", "lost without it"]]
        for each in self.contributions:
            loss = round(each.loss or 0, digits) + 0  # never -0.00
            table.append(
                [each.system, f"{each.score:.{digits}f}", f"{each.chosen:.0%}", f"{loss:.{digits}f}"]
            )
        table.append(["(combined)", f"{self.score:.{digits}f}", "", ""])
        if len(self.contributions) == 1:
            return [row[:2] for row in table]
        return [row[:3] for row in table] if self.new else table


def assess(
    systems: Sequence[str],
    lists: Sequence[Candidates],
    scores: Sequence[Vector],
    metric: Metric,
    references: int,
) -> Report:
    def choices(without: int | None = None) -> list[int]:
        barred = (
            np.where(each.systems == without, -np.inf, own) for each, own in zip(lists, scores, strict=True)
        )
        return [int(own.argmax()) for own in barred]

    def statistics(rows: Sequence[int]) -> Matrix:
        return np.array([each.statistics[row] for each, row in zip(lists, rows, strict=True)])

    alone = np.array([each.alone for each in lists])
    system_scores = metric.score(alone.sum(axis=0))
    best = int(np.argmax(metric.sign * system_scores))
    chosen = choices()
    combined = statistics(chosen)
    score = float(metric.score(combined.sum(axis=0)))
    samples = resample(metric, np.stack([combined, alone[:, best]], axis=1))
    new = float(np.mean([each.systems[row] < 0 for each, row in zip(lists, chosen, strict=True)]))
    credit = np.mean([each.credit[row] for each, row in zip(lists, chosen, strict=True)], axis=0, dtype=float)

    def loss(place: int) -> float | None:
        if new:
            return None
        return metric.sign * (score - float(metric.score(statistics(choices(place)).sum(axis=0))))

    contributions = [
        Contribution(system, float(system_scores[place]), float(credit[place]), loss(place))
        for place, system in enumerate(systems)
    ]
    return Report(
        metric.name,
        metric.signature(references),
        len(lists),
        systems[best],
        float(system_scores[best]),
        score,
        metric.sign * (score - float(system_scores[best])) + 0.0,
        interval(metric.sign * (samples[:, 0] - samples[:, 1]) + 0.0),
        tuple(sorted(contributions, key=lambda each: -metric.sign * each.score)),
        new,
    )
