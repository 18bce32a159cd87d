"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of kenlm's lmplz."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import IO

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.errors import ComboError, listing, warn
from combo.base.progress import track
from combo.io.output import open_output
from combo.io.spill import DEFAULT_MEMORY, Scratch, Table
from combo.models.lm.arpa import write_arpa
from combo.models.lm.counting import (
    ADJUSTED,
    BEGIN_ID,
    END_ID,
    FIRST,
    RANK,
    RAW_COUNT,
    SPECIAL,
    SUFFIX,
    UNKNOWN_ID,
    Counts,
    CountShard,
    check_order,
    count,
)
from combo.models.lm.text import Text
from combo.models.lm.tokenizer import RAW, Tokenizer
from combo.options.shared import AnyPath

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


@dataclass(frozen=True)
class Summary:
    sentences: int
    words: int
    ngrams: tuple[int, ...]
    """How many the model has of each order."""
    fallbacks: tuple[int, ...]
    """The orders whose discounts could not be estimated."""


def check_options(order: int, prune: Sequence[int]) -> None:
    check_order(order)
    if len(prune) > order or any(low > high for low, high in pairwise([0, *prune])):
        raise ComboError(
            f"--prune takes up to {order} counts, one for each order, that start at 0 or more and never fall, "
            "such as 0,0,1."
        )


def train(
    text: Text,
    output: AnyPath | None,
    order: int = 4,
    tokenizer: Tokenizer = RAW,
    prune: Sequence[int] = (),
    memory: int = DEFAULT_MEMORY,
    jobs: int | None = None,
) -> Summary:
    """Write an ARPA model of `text`, whose sentences are lines or lists of tokens and are read once.

    An n-gram seen at most prune[n - 1] times is left out; the last threshold serves the higher orders too.
    """
    check_options(order, prune)
    with Scratch(memory) as scratch, open_output(output) as out:
        counts = count(text, CountShard(order, tokenizer), scratch, jobs)
        counts.faults.report()
        summary = estimate(counts, out.buffer, tokenizer, scratch, prune)
    if summary.fallbacks:
        warn(
            "the text is too small or too repetitive to estimate the discounts of order "
            f"{listing(map(str, summary.fallbacks))}, so {listing(map(str, FALLBACK_DISCOUNTS))} are used. "
            "The model works, but more text would make it better."
        )
    return summary


def estimate(
    counts: Counts, out: IO[bytes], tokenizer: Tokenizer, scratch: Scratch, prune: Sequence[int] = ()
) -> Summary:
    thresholds = [*prune, *[prune[-1] if prune else 0] * len(counts.tables)]
    orders = [
        _Order(n, table, thresholds[n - 1], len(counts.vocabulary), scratch)
        for n, table in enumerate(counts.tables, 1)
    ]
    seen = next(iter(counts.tables[0]))[:, RAW_COUNT]
    summary = Summary(
        sentences=int(seen[END_ID]),
        words=int(seen[len(SPECIAL) :].sum()),
        ngrams=tuple(order.size for order in orders),
        fallbacks=tuple(order.n for order in orders if order.fell_back),
    )
    blocks = map(_Order.entries, orders, [None, *orders], [*orders[1:], None])
    write_arpa(out, tokenizer, counts.vocabulary, summary.ngrams, blocks)
    return summary


def discounts(counts_of_counts: Sequence[int]) -> tuple[float, ...] | None:
    """Equation 26, from the numbers of n-grams with adjusted counts 1 to 4. None where it breaks down."""
    t = counts_of_counts
    if not all(t[:3]):
        return None
    y = t[0] / (t[0] + 2 * t[1])
    found = tuple(k - (k + 1) * y * t[k] / t[k - 1] for k in (1, 2, 3))
    return found if min(found) > 0 else None


class _Order:
    """The n-grams of one length."""

    def __init__(self, n: int, table: Table, threshold: int, words: int, scratch: Scratch) -> None:
        self.n, self.table, self.threshold = n, table, threshold
        self.size = 0
        histogram = np.zeros(6, np.int64)
        endings = np.zeros(words, np.int64)
        for rows in self._blocks("discounting"):
            self.size += int(self._unpruned(rows).sum())
            histogram += np.bincount(np.minimum(rows[:, ADJUSTED], 5), minlength=6)
            np.add.at(endings, rows[:, n - 1], 1)
        found = discounts(histogram[1:5].tolist())
        self.fell_back = found is None
        self.discounts = np.array([0, *(found or FALLBACK_DISCOUNTS)])
        # Every n-gram that can go on is a context of the next order. Those contexts are sorted by their last
        # word and then as the rows here are, so an n-gram is context number starts[last word] + its RANK.
        endings[[UNKNOWN_ID, END_ID]] = 0
        self.starts = np.cumsum(endings) - endings
        self.probabilities = Table(scratch, np.float32)
        self.leftovers = Table(scratch, np.float32)
        """For each context, the probability that it leaves to the order below."""
        for rows in self._blocks("weighing"):
            self.leftovers.append(self._shares(rows)[1])

    def entries(self, lower: "_Order | None", higher: "_Order | None") -> Iterator[tuple[Indices, Matrix]]:
        """The lines of the ARPA file. The order below must have given its own."""
        for rows in self._blocks("writing"):
            discounted, leftovers, contexts = self._shares(rows)
            below = lower.probabilities.take(rows[:, SUFFIX]) if lower else 1 / (self.size - 1)
            probabilities = np.minimum(discounted + leftovers[contexts] * below, 1)
            if lower is None:
                probabilities[BEGIN_ID] = 1  # it is never predicted
            if higher:
                self.probabilities.append(probabilities)
            if self.threshold:
                kept = self._unpruned(rows)
                rows, probabilities = rows[kept], probabilities[kept]
            columns = [probabilities, self._backoffs(rows, higher)] if higher else [probabilities]
            yield np.ascontiguousarray(rows[:, : self.n]), np.log10(np.column_stack(columns))
        for table in (self.table, *([lower.probabilities] if lower else ()), self.leftovers):
            table.close()

    def _blocks(self, work: str) -> Iterator[Indices]:
        return track(self.table, f"{work} {self.n}-grams", len(self.table.bounds) - 1)

    def _unpruned(self, rows: Indices) -> Mask:
        kept = rows[:, RAW_COUNT] > self.threshold
        if self.n == 1:
            kept[: len(SPECIAL)] = True
        return kept

    def _shares(self, rows: Indices) -> tuple[Vector, Vector, Indices]:
        """Each n-gram's discounted part of its context, what each context has left, and each row's context."""
        adjusted = rows[:, ADJUSTED]
        contexts = np.cumsum(rows[:, FIRST], dtype=np.int64) - 1
        given_up = np.where(self._unpruned(rows), self.discounts.take(adjusted, mode="clip"), adjusted)
        totals = np.bincount(contexts, adjusted)
        return (adjusted - given_up) / totals[contexts], np.bincount(contexts, given_up) / totals, contexts

    def _backoffs(self, rows: Indices, higher: "_Order") -> Vector:
        words = rows[:, self.n - 1]
        backoffs = np.ones(len(rows))
        go_on = (words != END_ID) & (words != UNKNOWN_ID)
        backoffs[go_on] = higher.leftovers.take((self.starts[words] + rows[:, RANK])[go_on])
        return backoffs
