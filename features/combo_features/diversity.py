"""How much an n-best list varies (Hildebrand and Vogel 2013, section 3.7)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.segment import Segment

RANKS = (5, 10, 100, 200, 300, 400, 500)


@dataclass(frozen=True)
class Diversity:
    """The word edit distance per word from a list's best to its 5th, 10th, 100th ... 500th, or else its last.

    Then the list's size, and its distinct words for each source word. A system's hypotheses share these values.
    """

    columns = (*(f"diversity.{rank}" for rank in RANKS), "diversity.size", "diversity.vocabulary")

    def __call__(self, segment: Segment) -> Matrix:
        lists: dict[str, list[int]] = {}
        for place, hypothesis in enumerate(segment.hypotheses):
            lists.setdefault(hypothesis.system, []).append(place)
        values = np.zeros((len(segment), len(self.columns)))
        for places in lists.values():
            own = [segment.tokens[place] for place in places]
            ranks = [min(rank, len(own)) for rank in RANKS]
            distances = {
                rank: levenshtein(own[0], own[rank - 1]) / max(len(own[0]), 1) for rank in set(ranks)
            }
            vocabulary = len(set().union(*own)) / max(segment.source_length, 1)
            values[places] = [*map(distances.__getitem__, ranks), len(own), vocabulary]
        return values


def levenshtein(one: list[str], other: list[str]) -> int:
    words, steps = np.array(other, dtype=object), np.arange(len(other) + 1)
    costs = steps
    for word in one:
        reached = np.append(costs[0] + 1, np.minimum(costs[1:] + 1, costs[:-1] + (words != word)))
        costs = np.minimum.accumulate(reached - steps) + steps  # insertions, all along the row at once
    return int(costs[-1])
