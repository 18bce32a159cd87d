"""Expected utility against the other hypotheses (Kumar and Byrne 2004)."""

from dataclasses import dataclass

import numpy as np

from combo import Job, Segment
from combo.toolkit import Matrix, MbrPlugin, at_least, expected_utility, metric_named


@dataclass
class Mbr(MbrPlugin):
    """A hypothesis's mean `utility`, which is any metric, with the list as references, from 0 to 1.

    A reference counts by its system's vote and by the softmax of `scale` times its engine's score. `aggregate`,
    `centroids` and `complete` approximate it, as in the mbr selector.
    """

    @property
    def columns(self) -> tuple[str, ...]:
        column = f"mbr.{self.metric.spec.name}"
        return (column if self.scale == 1 else f"{column}@{self.scale:g}",)

    @property
    def weights(self) -> dict[str, float]:
        return dict.fromkeys(self.columns, 1.0)

    def __call__(self, segment: Segment) -> Matrix:
        return self.expected(segment, segment.votes(self.scale))[:, None]


@dataclass
class Support:
    """Agreement with each system separately: the mbr feature against that system's list alone.

    Tuning these columns tunes the system weights of MBR.
    """

    utility: str = "chrf"
    scale: float = 1.0

    def __post_init__(self) -> None:
        at_least(0, self, "scale")
        self._metric = metric_named(self.utility)

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"support.{system}" for system in job.systems)

    def __call__(self, segment: Segment) -> Matrix:
        belongs = segment.system_ids[:, None] == np.arange(len(segment.job.systems))
        return expected_utility(
            segment, self._metric, np.where(belongs, segment.shares(self.scale)[:, None], 0.0)
        )
