"""Expected utility against the other hypotheses (Kumar and Byrne 2004)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.job import Job
from combo.core.plugins.spec import at_least
from combo.core.segment import Segment
from combo.core.similarity import Utility, expected_utility


@dataclass(frozen=True)
class Mbr:
    """A hypothesis's mean chrF, BLEU, Combo-METEOR or 1 - TER with the list as references, from 0 to 1.

    A reference counts by its system's vote and by the softmax of `scale` times its engine's score.
    """

    utility: Utility = "chrf"
    scale: float = 1.0

    def __post_init__(self) -> None:
        at_least(0, self, "scale")

    @property
    def columns(self) -> tuple[str, ...]:
        return (f"mbr.{self.utility}" + ("" if self.scale == 1 else f"@{self.scale:g}"),)

    @property
    def weights(self) -> dict[str, float]:
        return dict.fromkeys(self.columns, 1.0)

    def __call__(self, segment: Segment) -> Matrix:
        return expected_utility(segment, self.utility, segment.votes(self.scale))[:, None]


@dataclass(frozen=True)
class Support:
    """Agreement with each system separately: the mbr feature against that system's list alone.

    Tuning these columns tunes the system weights of MBR.
    """

    utility: Utility = "chrf"
    scale: float = 1.0

    def __post_init__(self) -> None:
        at_least(0, self, "scale")

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"support.{system}" for system in job.systems)

    def __call__(self, segment: Segment) -> Matrix:
        belongs = segment.system_ids[:, None] == np.arange(len(segment.job.systems))
        return expected_utility(segment, self.utility, segment.shares(self.scale)[:, None] * belongs)
