"""Ordering a segment's hypotheses by score, such that the systems' names never settle a tie."""

from itertools import accumulate, pairwise

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.core.segment import Segment

_ROUNDING = 1e-10
"""The relative difference that summing the same numbers in another order can make, with room to spare."""


def ranked(segment: Segment, scores: Vector, tiers: Indices | None = None) -> Indices:
    """The rows by rising tier, then by falling score. Scores that differ only by rounding are equal.

    Of equals, an engine's hypothesis comes before a decoder's, then the earlier in its list, then that of the
    larger vote. After that the shorter text, since equals mostly differ by stray spaces.
    """
    tiers = np.zeros(len(scores), dtype=np.int64) if tiers is None else tiers
    order = np.lexsort((-scores, tiers))
    rows, values, tier_of = order.tolist(), scores.tolist(), tiers.tolist()
    floor = min(max(map(abs, values), default=0.0), 1.0)
    apart = [
        tier_of[row] > tier_of[before]
        or values[before] - values[row] > _ROUNDING * (abs(values[row]) + floor)
        for before, row in pairwise(rows)
    ]
    if all(apart):
        return order
    levels = dict(zip(rows, accumulate(apart, initial=0), strict=True))
    systems, texts, votes = segment.system_ids.tolist(), segment.texts, segment.job.votes
    lists: dict[int, list[str]] = {}
    for system, text in zip(systems, texts, strict=True):
        lists.setdefault(system, []).append(text)

    def precedence(row: int) -> tuple[object, ...]:
        system = systems[row]
        vote = votes[system] if system >= 0 else 0.0
        return (
            levels[row],
            system < 0,
            segment.hypotheses[row].rank,
            -vote,
            len(texts[row]),
            texts[row],
            lists[system],
        )

    return np.array(sorted(levels, key=precedence))
