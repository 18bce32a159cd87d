"""Scores in files, as a judge."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.judgement import Verdict
from combo.core.segment import Segment
from combo.io.formats.names import visible_files
from combo.io.system_scores import read_system_scores, score_files_of, warn_of_other_order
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
        warn_of_other_order(self.path, corpus.reordered)
        bound = replace(self)
        if self.path.is_file() and len(corpus.systems) > 1:
            bound._columns.update(_unflattened(self.path, corpus))
        else:
            bound._columns.update(_columns_for(self.path, corpus))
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


def _unflattened(path: Path, corpus: Corpus) -> dict[str, Vector]:
    """From a line for each hypothesis of every system, in the order of `convert --flat`."""
    (scores,) = read_system_scores(path, ["all"]).values()
    places = {system: place for place, system in enumerate(sorted(corpus.systems))}
    owners = np.fromiter(
        chain.from_iterable(sorted(places[each.system] for each in segment.hypotheses) for segment in corpus),
        np.int16,
    )
    if len(scores) < len(owners) or not (corpus.truncated or np.isnan(scores[len(owners) :]).all()):
        raise ComboError(
            f"{path} has {len(scores):,} scores, but the systems have {len(owners):,} translations in all. Give one "
            "for each line that `combo convert --flat` writes, or a folder with a file for each system."
        )
    return {system: scores[: len(owners)][owners == place] for system, place in places.items()}


def _columns_for(path: Path, corpus: Corpus) -> dict[str, Vector]:
    """A system with no file may be a choice among the others, such as Combo's own, and then has their scores."""
    files = visible_files(str(path)) if path.is_dir() else []
    filed = [each for each in corpus.systems if score_files_of(files, each)]
    if 0 < len(filed) < len(corpus.systems) and (
        columns := _with_borrowed(read_system_scores(path, filed), corpus)
    ):
        return columns
    return read_system_scores(path, corpus.systems)


def _with_borrowed(columns: dict[str, Vector], corpus: Corpus) -> dict[str, Vector] | None:
    """None unless each text of the other systems is one that has a line."""
    borrowed = {system: np.full(len(corpus), np.nan) for system in corpus.systems if system not in columns}
    for segment in corpus:
        if len(segment) > len(corpus.systems) or any(segment.index >= len(own) for own in columns.values()):
            return None
        known = {
            each.text: columns[each.system][segment.index]
            for each in segment.hypotheses
            if each.system in columns
        }
        for each in segment.hypotheses:
            if each.text not in known:
                return None
            if each.system in borrowed:
                borrowed[each.system][segment.index] = known[each.text]
    return columns | borrowed
