"""A metric that needs references, as a judge: the other hypotheses stand in for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo.core.judgement import Verdict
from combo.core.metrics import Metric
from combo.core.segment import Segment


@dataclass(frozen=True)
class AgainstRivals:
    metric: Metric

    cached = False
    higher_is_better = True
    needs_source = False

    @property
    def name(self) -> str:
        return self.metric.name

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        return list(map(self._mean_utilities, segments))

    def signature(self, reference_count: int) -> str:
        return f"the mean utility against the other translations; {self.metric.signature(1)}"

    def _mean_utilities(self, segment: Segment) -> Verdict:
        rows, rivals = np.arange(len(segment)), np.flatnonzero(segment.voters)
        others = rows[:, None] != rivals
        if not others.any(axis=1).all():
            return [None] * len(segment)
        utilities = self.metric.for_job(segment.job).pairwise(segment, rows, rivals)
        return ((utilities * others).sum(axis=1) / others.sum(axis=1)).tolist()


def goes_by_rivals(metric: Metric, has_references: bool) -> bool:
    """Whether, as a judge, it has to take the other systems as its references."""
    return not metric.judges or (metric.needs_references and not has_references)
