"""What each system wrote for a segment, and how much that counts towards the document's voice."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from combo.base.arrays import Vector
from combo.core.combiner import Combiner
from combo.core.fusion import judges_scores
from combo.core.segment import Segment

_FALLBACK = 2.0
"""A model that falls back on one system gives it this much more than all the votes together."""


@dataclass(frozen=True)
class Ballot:
    segment: Segment
    combiner: Combiner

    @cached_property
    def texts(self) -> list[str]:
        """Each system's first, in the order of the job."""
        firsts = {each.system: each.text for each in reversed(self.segment.hypotheses)}
        return [firsts[system] for system in self.combiner.job.systems]

    @cached_property
    def shares(self) -> Vector:
        """The system's vote, and the more the better the judges find its text."""
        job, fallback = self.combiner.job, self.combiner.fallback
        odds = np.array(job.votes) + _FALLBACK * np.array([system == fallback for system in job.systems])
        if self.segment.assessment is not None:
            judged = replace(self.segment)
            judged.job = job
            odds *= np.exp(judges_scores(judged).mean(axis=1)[judged.firsts].clip(-3, 3))
        return odds / odds.sum()
