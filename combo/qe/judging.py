"""What judges say of the translations whose quality is estimated."""

import math
from collections.abc import Iterator
from dataclasses import replace

from combo.core.segment import Segment
from combo.flow.judges.panel import Panel
from combo.qe.batch import Opinion
from combo.qe.dataset import JUDGED, Dataset


def with_opinions(data: Dataset, panel: Panel, name: str | None = None) -> Dataset:
    """`name` is that of the system, by which a judge finds its file of scores."""
    system = name if name and name not in data.corpus.systems else JUDGED

    def renamed() -> Iterator[Segment]:
        for segment in data.corpus:
            segment.rewrite(
                [
                    replace(each, system=system) if each.system == JUDGED else each
                    for each in segment.hypotheses
                ]
            )
            yield segment

    systems = tuple(system if each == JUDGED else each for each in data.corpus.systems)
    corpus, _ = panel.judged(replace(data.corpus, systems=systems, segments=renamed), only=system)

    def opinions() -> Iterator[Opinion]:
        return (_opinion(segment, system, panel) for segment in corpus)

    return replace(data, extras={**data.extras, "opinion": opinions})


def _opinion(segment: Segment, system: str, panel: Panel) -> Opinion:
    assessment = segment.assessment
    assert assessment
    hypothesis = next(each for each in segment.hypotheses if each.system == system)
    leads = {}
    for name, score, scale in zip(
        panel.names, assessment.scores([hypothesis])[0].tolist(), assessment.scales, strict=True
    ):
        if scale.shortfall and not math.isnan(score):
            shortfall = (scale.top - score) / scale.shortfall
            leads[f"judge.{name}"] = (1 - shortfall) / (1 + max(shortfall, 0))
    return Opinion(leads, assessment.shortfall(hypothesis), tuple(assessment.issues(hypothesis)))
