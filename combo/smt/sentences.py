"""The best translations of a paragraph, from those of its sentences."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from combo.core.hypothesis import Hypothesis

Choice = tuple[float, tuple[int, ...]]
"""A score, and a place in each sentence's list."""


def best_concatenations(
    lists: Sequence[Sequence[Hypothesis]], lengths: Sequence[int], n: int
) -> list[Hypothesis]:
    """The `n` best ways to take one of each list, as tokens. `lengths` counts each sentence's source words."""
    starts = list(accumulate(lengths[:-1], initial=0))
    best: list[Choice] = [(0.0, ())]
    for nbest in lists:
        best = list(islice(_extended(best, [each.score or 0.0 for each in nbest]), n))
    return [
        _concatenated([nbest[place] for nbest, place in zip(lists, places, strict=True)], starts, score)
        for score, places in best
    ]


def _extended(choices: Sequence[Choice], scores: Sequence[float]) -> Iterator[Choice]:
    """Each choice with each score, the best first. Both come sorted."""
    frontier = [(-score - scores[0], row, 0) for row, (score, _) in enumerate(choices)]
    while frontier:
        cost, row, place = heapq.heappop(frontier)
        yield -cost, (*choices[row][1], place)
        if place + 1 < len(scores):
            heapq.heappush(frontier, (-choices[row][0] - scores[place + 1], row, place + 1))


def _concatenated(parts: Sequence[Hypothesis], starts: Sequence[int], score: float) -> Hypothesis:
    words: list[str] = []
    links: list[tuple[int, int]] = []
    features = Counter[str]()
    for part, start in zip(parts, starts, strict=True):
        links += [(start + i, len(words) + j) for i, j in part.alignment or ()]
        words += part.text.split(" ") if part.text else []
        features.update(part.features)
    return Hypothesis(" ".join(words), score=score, features=dict(features), alignment=tuple(links))
