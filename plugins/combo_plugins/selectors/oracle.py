"""Selection with the answer in hand."""

from dataclasses import dataclass
from typing import Literal

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError
from combo.core.metrics import metric_named
from combo.core.segment import Segment


@dataclass(frozen=True)
class Oracle:
    """Ranks by the sentence-level metric against the references, to show what selection could reach."""

    metric: Literal["bleu", "chrf", "ter", "meteor"] = "bleu"

    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        if not segment.references:
            raise ComboError("the oracle selector needs references. Give them with -r.")
        metric = metric_named(self.metric, segment.job.script, language=segment.job.language)
        return metric.sign * metric.sentence_score(metric.statistics(segment.texts, segment.references))
