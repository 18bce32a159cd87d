"""How much an n-best list varies (Hildebrand and Vogel 2013, section 3.7)."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix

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
            tokens = [segment.tokens[place] for place in places]
            best = tokens[0]
            ranks = [min(rank, len(tokens)) for rank in RANKS]
            distances = {rank: levenshtein(best, tokens[rank - 1]) / max(len(best), 1) for rank in set(ranks)}
            vocabulary = len(set().union(*tokens)) / max(segment.source_length, 1)
            values[places] = [*(distances[rank] for rank in ranks), len(tokens), vocabulary]
        return values


def levenshtein(one: list[str], other: list[str]) -> int:
    words = np.array(other, dtype=object)
    costs = steps = np.arange(len(other) + 1)
    for word in one:
        reached = np.append(costs[0] + 1, np.minimum(costs[1:] + 1, costs[:-1] + (words != word)))
        costs = np.minimum.accumulate(reached - steps) + steps  # insertions, all along the row at once
    return int(costs[-1])
