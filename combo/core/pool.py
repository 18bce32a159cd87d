"""Many segments' candidates as flat arrays: what a tuner sees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector


class Objective(Protocol):
    """What a pool needs of a metric."""

    @property
    def sign(self) -> int: ...
    def score(self, statistics: Matrix) -> Vector: ...
    def sentence_score(self, statistics: Matrix) -> Vector: ...


@dataclass(frozen=True)
class Pool:
    """A row for each candidate. Segment i has the rows from offsets[i] up to offsets[i + 1], at least one."""

    features: Matrix
    """For a tuner that sets `sparse = True`, this may be a scipy.sparse.csr_array."""
    statistics: Matrix
    offsets: Indices
    metric: Objective

    @classmethod
    def of(cls, features: Sequence[Matrix], statistics: Sequence[Matrix], metric: Objective) -> "Pool":
        offsets = np.cumsum([0, *map(len, statistics)])
        return cls(np.concatenate(features), np.concatenate(statistics), offsets, metric)

    def __len__(self) -> int:
        """The number of segments."""
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[slice]:
        """Each segment's rows."""
        return (slice(*bounds) for bounds in pairwise(self.offsets.tolist()))

    @cached_property
    def owners(self) -> Indices:
        """For each row, its segment."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def objective(self, summed_statistics: Matrix) -> Vector:
        """The metric, negated where need be so that higher is better."""
        return self.metric.sign * self.metric.score(summed_statistics)

    def best(self, scores: Vector) -> Indices:
        """Each segment's row with the highest score; the first, of equals."""
        starts = self.offsets[:-1]
        tops = np.flatnonzero(scores == np.maximum.reduceat(scores, starts)[self.owners])
        return tops[np.searchsorted(tops, starts)]

    def evaluate(self, weights: Vector) -> float:
        """The objective of the candidates that these weights choose."""
        return float(self.objective(self.statistics[self.best(self.features @ weights)].sum(axis=0)))

    def oracle(self) -> Indices:
        """Rows that score as well as any found: the best sentences, then each swapped while the whole gains.

        Exact for TER. BLEU and chrF do not add up over segments, so for them it is a local optimum.
        Rows are tried in the order of their statistics, so the order of the systems does not matter.
        """
        order = np.lexsort((*self.statistics.T, self.owners))
        return order[replace(self, statistics=self.statistics[order])._climb()]

    def _climb(self) -> Indices:
        chosen = self.best(self.metric.sign * self.metric.sentence_score(self.statistics))
        total = self.statistics[chosen].sum(axis=0)
        changed = True
        while changed:
            changed = False
            for segment, rows in enumerate(self):
                totals = total - self.statistics[chosen[segment]] + self.statistics[rows]
                scores = self.objective(totals)
                if scores.max() > scores[chosen[segment] - rows.start] + 1e-9:
                    chosen[segment] = rows.start + scores.argmax()
                    total = totals[scores.argmax()]
                    changed = True
        return chosen
