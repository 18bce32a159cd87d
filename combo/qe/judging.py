"""What judges say of the translations whose quality is estimated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from combo.core.segment import Segment
from combo.flow.judges.panel import Panel
from combo.qe.batch import Opinion
from combo.qe.dataset import JUDGED, Dataset


def with_opinions(data: Dataset, panel: Panel) -> Dataset:
    corpus, _ = panel.judged(data.corpus, only=JUDGED)

    def opinions() -> Iterator[Opinion]:
        return (_opinion(segment, panel) for segment in corpus)

    return replace(data, extras={**data.extras, "opinion": opinions})


def _opinion(segment: Segment, panel: Panel) -> Opinion:
    assessment = segment.assessment
    assert assessment
    hypothesis = next(each for each in segment.hypotheses if each.system == JUDGED)
    scored = zip(panel.names, assessment.scores([hypothesis])[0].tolist(), assessment.scales, strict=True)
    leads = {
        f"judge.{name}": 1 - (scale.top - score) / scale.shortfall
        for name, score, scale in scored
        if scale.shortfall and not np.isnan(score)
    }
    return Opinion(leads, assessment.shortfall(hypothesis), tuple(assessment.issues(hypothesis)))
