"""The word translation table that every alignment model has."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.models.align._table import PairTable

LEAST_PROBABILITY = 1e-4
"""A word pair that is less likely than this in both directions is dropped."""


class Counts(NamedTuple):
    """A sparse table: cells[k] is a (row, column), and values[k] its count forward and backward."""

    cells: Indices
    values: Matrix

    def dense(self, rows: int, columns: int) -> Matrix:
        """[row, column, direction]"""
        table = np.zeros((rows, columns, 2))
        table[self.cells[:, 0], self.cells[:, 1]] = self.values
        return table


class Lexicon:
    """The expected number of links between each source word (row) and target word (column).

    Forward, the source word is given and emits the target word; backward, the reverse. Words are numbered
    below `size`. With a `prior` above 0, links are weighed by variational Bayes under a Dirichlet prior of that
    concentration (Riley and Gildea 2012), which keeps rare words from collecting links.
    """

    def __init__(self, counts: Counts, size: int, prior: float = 0.0) -> None:
        self.counts, self.size, self.prior = counts, size, prior
        self.totals = _totals(counts, size)
        """[word, side]: its links as a source word, and as a target word."""
        self.weights = self._table(self._variational() if prior else self.probabilities)
        """What alignment models take a link's probability to be. Made now, so that forked workers share it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Lexicon, (self.counts, self.size, self.prior)

    @classmethod
    def uniform(cls, size: int) -> "Lexicon":
        """With no entries, so that every word pair is as likely as any other."""
        return cls(Counts(np.empty((0, 2), np.int32), np.empty((0, 2), np.float32)), size)

    @classmethod
    def pruned(cls, counts: Counts, size: int, prior: float = 0.0) -> "Lexicon":
        likely = counts.values >= _given(LEAST_PROBABILITY * _totals(counts, size), counts)
        forward, backward = (likely & (counts.values > 0)).T
        kept = np.flatnonzero(forward | backward)
        return cls(Counts(counts.cells.take(kept, 0), counts.values.take(kept, 0)), size, prior)

    @property
    def probabilities(self) -> Matrix:
        """[entry, direction]: of the target word given the source word, and the reverse."""
        return self.counts.values / _given(np.maximum(self.totals, 1e-30), self.counts)

    @cached_property
    def probability_table(self) -> PairTable:
        return self._table(self.probabilities) if self.prior else self.weights

    def _variational(self) -> Matrix:
        from scipy.special import digamma

        smoothed = Counts(self.counts.cells, self.counts.values + np.float32(self.prior))
        totals = np.maximum(_totals(smoothed, self.size), self.prior)
        return np.exp(digamma(smoothed.values) - _given(digamma(totals), smoothed))

    def _table(self, values: Matrix) -> PairTable:
        table = PairTable()
        table.add(self.counts.cells, values)
        return table


def _totals(counts: Counts, size: int) -> Matrix:
    sums = [np.bincount(counts.cells[:, side], counts.values[:, side], size) for side in (0, 1)]
    return np.column_stack(sums).astype(np.float32)


def _given(by_word: Matrix, counts: Counts) -> Matrix:
    """[entry, direction]: what `by_word` holds for the word that is given."""
    return np.column_stack([by_word[:, side].take(counts.cells[:, side]) for side in (0, 1)])
