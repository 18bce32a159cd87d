"""Selection with the answer in hand."""

from dataclasses import dataclass

from combo import ComboError, Segment
from combo.toolkit import Matrix, Vector, metric_named


@dataclass
class Oracle:
    """Ranks by the sentence-level metric against the references, to show what selection could reach."""

    metric: str = "bleu"

    def __post_init__(self) -> None:
        self._metric = metric_named(self.metric)

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        if self._metric.needs_references and not segment.references:
            raise ComboError("the oracle selector needs references. Give them with -r.")
        metric = self._metric.for_job(segment.job)
        return metric.sign * metric.sentence_score(metric.measure(segment))
