"""The sets that people judged, and the two measures on them: the reader index and the queue."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.common import DATA


def lines(path: Path) -> list[str]:
    return path.read_text("utf-8").removesuffix("\n").split("\n")


def folders() -> list[Path]:
    return sorted((DATA / "judged").iterdir())


def panels(folder: Path) -> list[list[str]]:
    return list(map(str.split, lines(folder / "panels.txt")))


@dataclass(frozen=True)
class Part:
    """`tune` or `test` of one set."""

    folder: Path

    @cached_property
    def source(self) -> list[str]:
        return lines(self.folder / "source.txt")

    @cached_property
    def texts(self) -> dict[str, list[str]]:
        return {file.stem: lines(file) for file in sorted((self.folder / "systems").iterdir())}

    @cached_property
    def scores(self) -> dict[str, list[float]]:
        return {name: self.numbers(f"scores/{name}.txt") for name in self.texts}

    @cached_property
    def spread(self) -> float:
        return float(np.sqrt(np.nanvar(list(self.scores.values()), axis=0).mean()))

    def numbers(self, file: str) -> list[float]:
        return [float(line or "nan") for line in lines(self.folder / file)]

    @cached_property
    def _by_text(self) -> list[dict[str, list[float]]]:
        by_text: list[dict[str, list[float]]] = [defaultdict(list) for _ in self.source]
        for name, own in self.texts.items():
            for known, text, score in zip(by_text, own, self.scores[name], strict=True):
                known[text].append(score)
        return by_text

    def human_scores(self, chosen: Iterable[str]) -> NDArray[np.float64]:
        """A text's score is the mean of those that it got under any system, if need be with a chat model's wrapper."""
        return np.array([np.nanmean(self._scores_of(line, text)) for line, text in enumerate(chosen)])

    def _scores_of(self, line: int, text: str) -> list[float]:
        """A repeated string may have the text that a system wrote for its first occurrence."""
        known = self._by_text[line]
        found = known.get(text) or [
            score for written, own in known.items() if text.strip() in written for score in own
        ]
        return found or self._scores_of(
            next(n for n in range(line) if self.source[n] == self.source[line]), text
        )

    def leads(self, panel: Sequence[str], chosen: Iterable[str]) -> tuple[float, float]:
        """Of these texts and of the panel's best engine over its average engine, in the set's spreads."""
        spread = self.spread
        engines = [_engine_mean(self, name) for name in panel]
        result = np.nanmean(self.human_scores(chosen))
        return float((result - np.mean(engines)) / spread), float((max(engines) - np.mean(engines)) / spread)

    def queue(self, chosen: Iterable[str], risks: Sequence[float]) -> float:
        """The share of the MQM penalty in the riskiest results that make up a fifth of the source."""
        penalties = -np.nan_to_num(self.human_scores(chosen))
        order = np.argsort(-np.array(risks), kind="stable")
        read = np.cumsum([len(self.source[place]) for place in order])
        return float(penalties[order[: np.searchsorted(read, read[-1] / 5) + 1]].sum() / penalties.sum())


@cache
def part(folder: Path, name: str) -> Part:
    return Part(folder / name)


@cache
def _engine_mean(own: Part, name: str) -> float:
    return float(np.nanmean(own.human_scores(own.texts[name])))


def reader_index(leads: Iterable[Sequence[float]]) -> float:
    """From the pairs that `Part.leads` gives."""
    results, best = np.sum(list(leads), axis=0)
    return float(100 * results / best)
