"""Diverse n-best lists (Jinnai et al. 2024)."""

from functools import cache

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.core.segment import Segment

_SWEEPS = 10


def diverse(segment: Segment, order: Indices, scores: Vector, count: int, weight: float) -> Indices:
    """The `count` rows with the highest mean score less `weight` times their mean BLEU with each other, in order.

    The best always stays. Repeats and the unusable only fill a list that would be short.
    """
    if not weight or count < 2:
        return order[:count]
    firsts = {segment.texts[row]: row for row in order[::-1] if segment.usable[row]}
    is_first = np.isin(order, list(firsts.values()))
    pool = order[is_first]
    if len(pool) <= count:
        return np.concatenate([pool, order[~is_first]])[:count]

    @cache
    def penalty(member: int) -> Vector:
        """What each of the pool costs in a list that has this member."""
        table, own = segment.word_ngrams, pool[[member]]
        return weight * (table.bleu(pool, own)[:, 0] + table.bleu(own, pool)[0]) / (count - 1)

    chosen, gains = [0], scores[pool] - penalty(0)

    def add_best() -> None:
        open_gains = gains.copy()
        open_gains[chosen] = -np.inf
        chosen.append(int(open_gains.argmax()))
        gains[:] -= penalty(chosen[-1])

    while len(chosen) < count:
        add_best()
    for _ in range(_SWEEPS):
        before = set(chosen)
        for _ in range(count - 1):  # Each member in turn gives way to the best, which may be itself.
            gains += penalty(chosen.pop(1))
            add_best()
        if set(chosen) == before:
            break
    return pool[sorted(chosen)]
