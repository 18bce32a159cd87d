"""The mean of what people or judges said of each translation, as an objective beside BLEU and the rest."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError, listing, warn
from combo.core.metrics import Metric
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment

JUDGEMENT = "human score"
"""The key in a tuning hypothesis's `features` that holds its score, for the plugins that learn."""
_FILLED = "filled score"
"""The same with the blanks filled in, for the objective."""

_POINTS = 10.0
"""What the spread of the scores within a segment is worth to a tuner, whose settings are in points of BLEU."""
_DOUBT = {True: 100, False: 3000}
"""A score is far noisier than BLEU, and with so many segments is worth half its points. The key says whether the
tuner has more to weigh than the checks, which fire too seldom to be learned from a few lines."""

Scores = Mapping[str, Iterable[float | None]]


@dataclass(frozen=True)
class _MeanScore:
    name: str
    description: str
    spread: float
    """Within a segment."""
    segments: int

    def signature(self, reference_count: int) -> str:
        return self.description


@dataclass(frozen=True)
class HumanScore(Metric):
    """The statistics of a translation are its score and a count of 1."""

    plugin: _MeanScore

    def measure(self, segment: Segment) -> Matrix:
        return np.array([[each.features[_FILLED], 1.0] for each in segment.hypotheses])

    def standardized(self, has_evidence: bool) -> "HumanScore":
        """On a scale that does not depend on the judges', so that a tuner regularises all scores alike."""
        plugin = self.plugin
        points = _POINTS * plugin.segments / (plugin.segments + _DOUBT[has_evidence])
        return replace(self, scale=points / (plugin.spread or 1))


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
    kept, objective = scored(segments, list(table), "score", "the mean of the human scores")
    if 0 < len(kept) < len(segments):
        warn(
            f"{len(segments) - len(kept):,} segments have scores for fewer than two systems, and are left out."
        )
    return kept, objective


def scored(
    segments: Sequence[Segment], scores: Sequence[Vector], name: str, description: str
) -> tuple[list[Segment], HumanScore]:
    """From a score or NaN for each hypothesis: the segments that have two or more, and their objective."""
    pairs = [
        (segment, own) for segment, own in zip(segments, scores, strict=True) if (~np.isnan(own)).sum() > 1
    ]
    filled = [_filled(segment.texts, own) for segment, own in pairs]
    if blanks := sum(np.isnan(own).sum() for _, own in pairs) / max(sum(map(len, filled)), 1):
        description += f", with {blanks:.1%} of them blank and filled in from their segments"
    spread = float(np.sqrt(np.mean([own.var() for own in filled] or [0])))
    objective = HumanScore(_MeanScore(name, description, spread, len(pairs)), Spec("score"))
    return [
        _labelled(segment, own, full) for (segment, own), full in zip(pairs, filled, strict=True)
    ], objective


def _labelled(segment: Segment, scores: Vector, filled: Vector) -> Segment:
    hypotheses = []
    for each, score, full in zip(segment.hypotheses, scores.tolist(), filled.tolist(), strict=True):
        own = {} if np.isnan(score) else {JUDGEMENT: score}
        hypotheses.append(replace(each, features={**each.features, **own, _FILLED: full}))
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
