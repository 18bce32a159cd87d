"""The mean human score, as an objective beside BLEU and the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError, listing, warn
from combo.core.metrics import Metric
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment

JUDGEMENT = "human score"
"""The key in a tuning hypothesis's `features` that holds its score, for the plugins that learn."""

_POINTS = 10.0
"""What the spread of the scores within a segment is worth to a tuner, whose settings are in points of BLEU."""

Scores = Mapping[str, Iterable[float | None]]


@dataclass(frozen=True)
class _MeanScore:
    """The statistics of a translation are its score and a count of 1."""

    known: Mapping[tuple[str, ...], Vector] = field(repr=False)
    """The scores of each segment's texts."""
    blanks: float
    """The share of them that were filled in."""
    scale: float = 1.0

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        return np.column_stack([self.known[tuple(texts)], np.ones(len(texts))])

    def score(self, statistics: Matrix) -> Vector:
        return self.scale * statistics[..., 0] / statistics[..., 1]

    def signature(self, reference_count: int) -> str:
        filled = f", with {self.blanks:.1%} of them blank and filled in from their segments"
        return f"the mean of the human scores{filled if self.blanks else ''}"


@dataclass(frozen=True)
class HumanScore(Metric):
    plugin: _MeanScore

    def standardized(self) -> "HumanScore":
        """On a scale that does not depend on the judges', so that a tuner regularises all scores alike."""
        spread = np.sqrt(np.mean([scores.var() for scores in self.plugin.known.values()]))
        return replace(self, plugin=replace(self.plugin, scale=_POINTS / float(spread or 1)))


def judged(
    segments: Sequence[Segment], systems: Sequence[str], scores: Scores
) -> tuple[list[Segment], HumanScore]:
    """The segments that have scores for at least two systems, and their objective."""
    if len(systems) < 2 or any(len(segment) > len(systems) for segment in segments):
        raise ComboError(
            "--scores needs two or more systems with one translation for each segment, not n-best lists. "
            "`combo convert --to text` keeps the best of each list."
        )
    if missing := [system for system in systems if system not in scores]:
        raise ComboError(f"there are no scores for {listing(sorted(missing))}. Give a list for each system.")
    table = np.column_stack([_column(system, scores[system], len(segments)) for system in systems])
    places = np.flatnonzero((~np.isnan(table)).sum(axis=1) > 1).tolist()
    if 0 < len(places) < len(segments):
        warn(
            f"{len(segments) - len(places):,} segments have scores for fewer than two systems, and are left out."
        )
    repeats = defaultdict(list)
    for place in places:
        repeats[tuple(segments[place].texts)].append(_filled(segments[place].texts, table[place]))
    # A segment that occurs twice has the mean of its scores both times, which changes no system's mean.
    known = {texts: np.mean(rows, axis=0) for texts, rows in repeats.items()}
    blanks = np.isnan(table[places]).sum() / max(table[places].size, 1)
    objective = HumanScore(_MeanScore(known, float(blanks)), Spec("score"))
    return [_scored(segments[place], table[place]) for place in places], objective


def _scored(segment: Segment, scores: Vector) -> Segment:
    hypotheses = [
        each if np.isnan(score) else replace(each, features={**each.features, JUDGEMENT: score})
        for each, score in zip(segment.hypotheses, scores.tolist(), strict=True)
    ]
    return replace(segment, hypotheses=hypotheses)


def _column(system: str, scores: Iterable[float | None], size: int) -> Vector:
    try:
        column = np.array([np.nan if score is None else float(score) for score in scores])
    except (TypeError, ValueError):
        column = np.array([np.inf])
    if np.isinf(column).any() or isinstance(scores, str):
        raise ComboError(f"the scores of {system} must be a list of finite numbers, with None for a blank.")
    if len(column) < size or not np.isnan(column[size:]).all():
        raise ComboError(
            f"the scores of {system} have {len(column):,} lines, but there are {size:,} segments. "
            "Give a line for each segment, and leave it blank where there is no score."
        )
    if np.isnan(column).all():
        raise ComboError(f"the scores of {system} are all blank. Score some of its lines, or leave it out.")
    return column[:size]


def _filled(texts: Sequence[str], scores: Vector) -> Vector:
    """A blank takes the mean score of the same text from other systems, or else that of its segment.

    Leaving it out instead would reward choosing what was not judged wherever a segment is hard.
    """
    filled, given = scores.copy(), ~np.isnan(scores)
    for row in np.flatnonzero(~given).tolist():
        same = given & np.array([text == texts[row] for text in texts])
        filled[row] = scores[same if same.any() else given].mean()
    return filled
