"""The order in which reviews would teach most about which engines readers prefer. A heuristic."""

from collections import Counter
from collections.abc import Mapping
from statistics import median
from typing import NamedTuple

import numpy as np

from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.core.translation import Translation

_PLAINLY_DIFFERENT = 0.3
"""In 1 - chrF1. Texts further apart than this are no easier to choose between."""
_FEW_TOKENS = 8
"""Below about this length, a preference is mostly a matter of taste."""
_MANY_TOKENS = 40
"""At this length a segment is worth half, for the time that it takes to read."""


class Lesson(NamedTuple):
    """What the review of one segment has to offer."""

    worth: float
    margin: float
    document: str | None
    contest: tuple[int, int]
    """The two engines whose texts are furthest apart."""


def lesson_of(segment: Segment, result: Translation) -> Lesson | None:
    """None where no two engines wrote different usable texts."""
    rows = segment.firsts[segment.usable[segment.firsts]]
    if len({segment.normalized[row] for row in rows}) < 2:
        return None
    distances = 1 - pairwise_chrf1(segment, rows, rows)
    # A pick tells only of those pairs of engines that differ.
    pairs = np.minimum(distances[np.triu_indices(len(rows), 1)] / _PLAINLY_DIFFERENT, 1)
    contrast = pairs.sum() / (len(segment.firsts) * (len(segment.firsts) - 1) / 2)
    length = segment.lengths[rows].mean()
    readable = length / (length + _FEW_TOKENS) * _MANY_TOKENS / (length + _MANY_TOKENS)
    first, second = sorted(segment.system_ids[rows[list(divmod(distances.argmax(), len(rows)))]].tolist())
    return Lesson(float(contrast * readable), result.margin, segment.document, (first, second))


def teaching_order(lessons: Mapping[int, Lesson]) -> list[int]:
    """Their keys, the most instructive first. Each counts less for the better ones of its document and its contest."""
    usual_margin = median([each.margin for each in lessons.values() if each.margin] or [1.0])
    values = {
        key: each.worth * (1 + usual_margin / (usual_margin + each.margin)) for key, each in lessons.items()
    }

    def best_first() -> list[int]:
        return sorted(values, key=lambda key: (-values[key], key))

    documents: Counter[str] = Counter()
    contests: Counter[tuple[int, int]] = Counter()
    for key in best_first():
        _, _, document, contest = lessons[key]
        contests[contest] += 1
        values[key] /= contests[contest] ** 0.25
        if document is not None:
            documents[document] += 1
            values[key] /= documents[document] ** 0.5
    return best_first()
