"""Giving judges their say in a combiner that was not tuned with them. docs/combine/judges.md has the method."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from combo.base.arrays import Vector, median
from combo.core.combiner import Combiner, Component
from combo.core.fusion import centred, judges_scores
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment

_AGREEMENT, _MODEL = 0.15, 0.5
"""What one spread of the combiner's own scores is worth in spreads of the judges', untuned and tuned."""
_DOUBT = 20
_USUAL_SPREAD = 0.03
"""Of the default method's scores. It serves where a sample shows none."""
_MOST_SEGMENTS = {False: 300, True: 30}
"""To measure on, by whether they must be decoded."""


@dataclass(frozen=True)
class Fusion:
    weight: float
    offsets: Vector
    """For each system, and last for what a decoder made."""

    def __call__(self, segment: Segment) -> Vector:
        scores = segment.cached(judges_scores).mean(axis=1)
        return self.weight * scores - self.offsets[segment.system_ids] if scores.any() else scores


def with_judges(
    combiner: Combiner, sample: Sequence[Segment], asked: Collection[Spec], tuned: bool
) -> Combiner:
    """Agreement tells which translation of a segment is sound, but not which system is better, so that is left to
    the judges. The checks, and the features that the user `asked` for, count against the judges as they would alone.
    """
    own = (each for each in combiner.scorers if each.spec.name == "checks" or each.spec in asked)
    left_out = {column: 0.0 for each in own if each.kind == "feature" for column in each.columns}
    plain = replace(combiner, weights={**combiner.weights, **left_out})
    systems = len(combiner.job.systems)
    variances, leads, counts = [], np.zeros(systems), np.zeros(systems)
    for screened in map(combiner.screen, sample[: _MOST_SEGMENTS[bool(combiner.decoders)]]):
        segment = combiner.decode(screened)
        _, scores = plain.rank(segment, plain.features(segment))
        deviations, (variance,) = centred(scores[:, None], segment.voters)
        variances.append(variance)
        counted = segment.usable[segment.firsts]
        leads += np.where(counted, deviations[segment.firsts, 0], 0)
        counts += counted
    varied = [variance for variance in variances if variance > 1e-18]
    spread = float(np.sqrt(median(np.array(varied)))) if varied else _USUAL_SPREAD
    offsets = np.zeros(systems) if tuned or systems == 1 else leads / (counts + _DOUBT)
    fusion = Fusion(spread / (_MODEL if tuned else _AGREEMENT), np.append(offsets, 0.0))
    shown = Component.of("feature", Spec("judges"), combiner.job)
    return replace(combiner, components=(*combiner.components, shown), fusion=fusion, fallback=None)
