"""Scores in files, as a judge."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.judgement import Verdict
from combo.core.segment import Segment
from combo.io.system_scores import read_system_scores
from combo.toolkit.scores import scores_by_text


@dataclass(frozen=True)
class ScoreFiles:
    path: Path
    better: Literal["higher", "lower"] | None = None
    name: str | None = None

    _columns: dict[str, Vector] = field(default_factory=dict, init=False, repr=False, compare=False)
    _starts: dict[str, Indices] = field(default_factory=dict, init=False, repr=False, compare=False)
    """For a system whose file has a line for each hypothesis of its lists, each segment's first line."""

    cached = False
    needs_source = False
    _reads_splices = False

    def __post_init__(self) -> None:
        if not self.path.exists():
            raise ComboError(f"scores: there is no {self.path}. Name a folder of scores, or a metric's JSON.")
        if not self.name:
            object.__setattr__(
                self, "name", self.path.stem if self.path.is_file() else self.path.resolve().name
            )

    @property
    def higher_is_better(self) -> bool | None:
        if self.better:
            return self.better == "higher"
        return False if getattr(self._by_text, "are_errors", False) else None

    def signature(self, reference_count: int) -> str:
        return f"the mean of the scores in {self.path.name}"

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        if by_text := self._by_text:
            return [[by_text(each.source or "", text) for text in each.texts] for each in segments]
        return list(map(self._by_line, segments))

    @cached_property
    def _by_text(self) -> Callable[[str, str], float] | None:
        return scores_by_text(self.path)

    def _by_line(self, segment: Segment) -> list[float]:
        if not self._columns:
            self._columns.update(read_system_scores(self.path, segment.job.systems))
        scores = []
        for each in segment.hypotheses:
            starts, column = self._starts.get(each.system), self._columns.get(each.system)
            if column is None or (each.rank and starts is None):
                raise ComboError(f"{self.path} has scores only for the lines that the engines wrote.")
            line = segment.index if starts is None else starts[segment.index] + each.rank
            scores.append(float(column[line]) if line < len(column) else math.nan)
        return scores

    def _for_corpus(self, corpus: Corpus) -> "ScoreFiles":
        """Numbers that go by line fit any text, so their count is all that can be checked."""
        if self._by_text:
            return self
        bound = replace(self)
        bound._columns.update(read_system_scores(self.path, corpus.systems))
        wanted = _line_counts(corpus, bound._starts)
        for system, column in bound._columns.items():
            size, unit = wanted[system]
            if len(column) < size or not (corpus.truncated or np.isnan(column[size:]).all()):
                raise ComboError(
                    f"{self.path} has {len(column):,} lines of scores for {system}, which has {size:,} {unit}. "
                    "Give the scores of this text, with a blank line where there is none."
                )
        return bound


def _line_counts(corpus: Corpus, starts: dict[str, Indices]) -> Mapping[str, tuple[int, str]]:
    """The lines that each system's file needs, and what they stand for. Fills in the `starts` of n-best lists."""
    size, extra = 0, dict[str, dict[int, int]]()
    for segment in corpus:
        size = segment.index + 1
        for each in segment.hypotheses:
            if each.rank and each.system in corpus.systems:
                extra.setdefault(each.system, {})[segment.index] = each.rank
    wanted = dict.fromkeys(corpus.systems, (size, "segments"))
    for system, last_ranks in extra.items():
        starts[system] = np.cumsum([0, *(1 + last_ranks.get(index, 0) for index in range(size))])
        wanted[system] = int(starts[system][-1]), "hypotheses in its n-best lists"
    return wanted
