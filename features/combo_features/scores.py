"""Scores that an outside metric wrote to a file."""

import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from combo import ComboError, ComboWarning, Segment
from combo.toolkit import Matrix, State, Vector, read_scores


@dataclass(frozen=True)
class Scores:
    """Scores from an outside metric, such as COMET or MetricX.

    `path` is the JSON or JSON lines that the metric wrote, or a folder with a file for each system and a number
    on each line. A tuned model reads the same path again, so put the new text's scores there. `weight` holds
    without tuning; make it negative where lower is better. A hypothesis with no score gets the mean of the
    others, and a 1 in scores.missing.
    """

    path: str
    weight: float = 1.0

    _read: dict[tuple[str, ...], Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    _tuned: list[int] = field(default_factory=list, init=False, repr=False, compare=False)

    columns = ("scores.value", "scores.missing")

    @property
    def weights(self) -> dict[str, float]:
        return {"scores.value": self.weight}

    def fit(self, segments: Sequence[Segment]) -> State:
        """Numbers that go by line could be taken for those of any text, so a model notes whose they were."""
        return {"marks": np.array(self._marks(segments[0]))}

    def adapt(self, state: State, old_systems: Sequence[str], new_systems: Sequence[str]) -> State:
        return state

    def restore(self, state: State) -> "Scores":
        restored = replace(self)
        restored._tuned.extend(state["marks"].tolist())
        return restored

    def prepare(self, sample: Sequence[Segment]) -> "Scores":
        for segment in sample[:1]:
            if getattr(self._scores(segment), "are_errors", False) and self.weight > 0 and not self._tuned:
                warnings.warn(
                    f"{self.path} looks like MetricX's output, where lower is better. Unless you tune, give "
                    "it a negative weight, such as weight=-0.04.",
                    ComboWarning,
                    stacklevel=2,
                )
        return self

    def __call__(self, segment: Segment) -> Matrix:
        scores = self._scores(segment)
        values = self._by_text(segment, scores) if callable(scores) else self._by_line(segment, scores)
        missing = np.isnan(values)
        mean = 0 if missing.all() else values[~missing].mean()
        return np.column_stack([np.where(missing, mean, values), missing])

    def _scores(self, segment: Segment) -> Callable[[str, str], float] | Matrix:
        systems = segment.job.systems
        if systems not in self._read:
            self._read[systems] = read_scores(self.path, systems)
        return self._read[systems]

    def _by_text(self, segment: Segment, scores: Callable[[str, str], float]) -> Vector:
        values = np.array([scores(segment.source or "", text) for text in segment.texts])
        if np.isnan(values).all() and not segment.blank.all():
            if segment.source is None:
                raise ComboError(
                    f"{self.path} has no score for the translations of segment {segment.index + 1:,} on their "
                    "own. If its records have a source, give the source with -s."
                )
            raise ComboError(
                f"{self.path} has no score for any translation of segment {segment.index + 1:,}. "
                "Run the metric on these texts, and put its output there."
            )
        return values

    def _by_line(self, segment: Segment, table: Matrix) -> Vector:
        stale = self._tuned[:1] == [segment.index] and (marks := self._marks(segment))[1] == self._tuned[1]
        if segment.index >= len(table) or (stale and marks[2] != self._tuned[2]):
            held = (
                "the scores that the model was tuned with"
                if stale
                else f"only {len(table):,} lines of scores"
            )
            raise ComboError(f"{self.path} holds {held}. Put the scores of this text there.")
        if any(each.rank and each.system in segment.job.systems for each in segment.hypotheses):
            raise ComboError(f"{self.path} has a score for each line, not for n-best lists. Give JSON lines.")
        return np.append(table[segment.index], np.nan)[segment.system_ids]

    def _marks(self, segment: Segment) -> list[int]:
        """The segment's place, and checksums of all the scores and of its engines' texts."""
        scores = self._scores(segment)
        texts = [segment.texts[first] for first in segment.firsts]
        table = 0 if callable(scores) else zlib.crc32(scores.tobytes())
        return [segment.index, table, zlib.crc32(ascii(texts).encode())]
