"""What a judge says of a translation."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError
from combo.base.issues import Issue
from combo.core.hypothesis import Hypothesis

UNJUDGED = "unjudged"
"""The kind of issue where a judge failed."""


class Judgement(NamedTuple):
    score: float
    """On the judge's own scale."""
    issues: tuple[Issue, ...] = ()
    """The errors that it found."""


Verdict: TypeAlias = Sequence[float | Judgement | None] | ComboError
"""A judge's answer for one segment: an entry for each hypothesis, None where it has none; or why it failed."""


def score_matrix(rows: Iterable[Sequence[Judgement | None] | None], judges: int) -> Matrix:
    """[row, judge], on the judges' own scales. NaN where there is none."""
    scores = [[each.score if each else np.nan for each in row or [None] * judges] for row in rows]
    return np.array(scores).reshape(len(scores), judges)


class Scale(NamedTuple):
    """What a judge's scores are like over a whole job. All but the sign are of scores times the sign."""

    sign: int
    """1 where higher is better, -1 where lower is."""
    variance: float
    """Among the hypotheses of a typical segment."""
    top: float
    """A score that few translations pass."""
    shortfall: float
    """How far below that the mean score lies."""


@dataclass(frozen=True, slots=True)
class Assessment:
    """What the judges said of one segment."""

    judgements: Mapping[tuple[str, str], Sequence[Judgement | None]]
    """For the system and text of a hypothesis, an entry for each judge."""
    scales: Sequence[Scale]
    standings: Mapping[str, Vector]
    """For each system, how far each judge puts it above its rivals in the other segments."""
    failures: Sequence[str] = ()
    """The judges that were asked, and left a hypothesis without a score."""
    splices: Sequence[Hypothesis] = ()
    """Those that were made by what the judges said."""

    def scores(self, hypotheses: Sequence[Hypothesis]) -> Matrix:
        """[hypothesis, judge], with higher as better. NaN where there is none."""
        signs = [scale.sign for scale in self.scales]
        return score_matrix(map(self._of, hypotheses), len(signs)) * signs

    def shortfall(self, hypothesis: Hypothesis) -> float | None:
        """From 0 for a text as good as any in the job, through 1 for an average one. The judges' mean."""
        scored = zip(self.scores([hypothesis])[0].tolist(), self.scales, strict=True)
        known = [
            max(scale.top - score, 0) / scale.shortfall
            for score, scale in scored
            if scale.shortfall and not math.isnan(score)
        ]
        return sum(known) / len(known) if known else None

    def issues(self, hypothesis: Hypothesis) -> list[Issue]:
        found = [issue for each in self._of(hypothesis) or () if each for issue in each.issues]
        return [*found, *(Issue(UNJUDGED, f"{name} failed on this segment") for name in self.failures)]

    def _of(self, hypothesis: Hypothesis) -> Sequence[Judgement | None] | None:
        """A text may have got other quotation marks since it was judged."""
        system, known = hypothesis.system, self.judgements
        return known.get((system, hypothesis.text)) or known.get(
            (system, hypothesis.written or hypothesis.text)
        )
