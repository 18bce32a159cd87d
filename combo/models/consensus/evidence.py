"""What one segment says about each of its n-grams.

The n-grams keep their case and their kind of quotation mark, as BLEU's do, so that a model can learn the
spelling that the references prefer. Support from other spellings is a column of its own.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Indices, Vector
from combo.base.ngrams import NgramTable
from combo.base.text.tokens import tokenize
from combo.core.segment import Segment

ORDER = 4
STEM_LETTERS = 4
ALONE = 4
"""The column that says that only one system has an n-gram."""


def spelled_ngrams(segment: Segment) -> NgramTable:
    return segment.spellings.ngrams(ORDER)


@dataclass(frozen=True)
class Evidence:
    """A row for each id of `spelled_ngrams`, or for those of several segments joined."""

    orders: Indices
    """From 0."""
    columns: NDArray[np.float32]
    """General signs. Saved models depend on their meaning and order."""
    holders: NDArray[np.float32]
    """For each system, the share of its list that has the n-gram."""
    parts: Indices
    """The rows of the n-gram without its last word, and without its first."""
    keys: NDArray[np.uint64]
    """A hash of the first two words, the same in every segment."""

    @classmethod
    def joined(cls, each: Sequence["Evidence"]) -> "Evidence":
        starts = np.cumsum([0, *(len(one.orders) for one in each)])
        return cls(
            np.concatenate([one.orders for one in each]),
            np.concatenate([one.columns for one in each]),
            np.concatenate([one.holders for one in each]),
            np.concatenate([one.parts + start for one, start in zip(each, starts, strict=False)]),
            np.concatenate([one.keys for one in each]),
        )


def gather(segment: Segment) -> Evidence:
    table, spellings = segment.cached(spelled_ngrams), segment.spellings
    ids, positions, first = table.ids, table.positions, table.first
    orders = orders_of(table)
    votes = segment.votes()
    support = table.support(votes)
    held = segment.cached(holders)

    def support_in(other: NgramTable) -> Vector:
        return other.support(votes)[other.ids[orders, positions]]

    folded = support_in(segment.word_ngrams)
    stemmed = support_in(segment.words.mapped(lambda word: word[:STEM_LETTERS]).ngrams(ORDER))
    shapes = [(not token[0].isalnum(), token[0].isupper(), len(token) + 1) for token in spellings.vocabulary]
    shape = np.array(shapes, dtype=float).reshape(-1, 3)[spellings.symbols]
    characters = np.concatenate([[0.0], shape[:, 2].cumsum()])
    columns = (
        np.ones(table.size),
        support,
        np.log(support + 0.02),
        support**2,
        np.count_nonzero(held, axis=1) <= 1,
        support > 0.999,
        table.support(segment.votes(scale=0)) - support,  # what the engines' scores change
        folded - support,
        stemmed - folded,
        first != np.arange(table.size),  # a repeat
        np.minimum(np.bincount(first, support, table.size)[first] - support, 2),  # its other occurrences
        _found_in(segment, [segment.source_tokens]),
        shape[positions, 0],
        shape[positions, 1],
        np.log(characters[positions + orders + 1] - characters[positions] - 1),
    )
    shorter = np.maximum(orders - 1, 0)
    second = np.where(orders > 0, positions + 1, positions)
    checksums = [zlib.crc32(token.encode(errors="surrogatepass")) for token in spellings.vocabulary]
    hashes = np.array(checksums, dtype=np.uint64)[spellings.symbols]
    return Evidence(
        orders,
        np.array(columns, dtype=np.float32).T,
        held,
        np.column_stack([ids[shorter, positions], ids[shorter, second]]),
        hashes[positions] | np.where(orders > 0, hashes[second] << np.uint64(32), np.uint64(0)),
    )


def holders(segment: Segment) -> NDArray[np.float32]:
    """[id, system]: the share of the system's list that has the n-gram."""
    table = segment.cached(spelled_ngrams)
    shares = segment.shares()
    lists = (
        np.where(segment.system_ids == system, shares, 0.0) for system in range(len(segment.job.systems))
    )
    return np.array([table.support(each) for each in lists], np.float32).T


def labels(segment: Segment) -> Vector:
    """For each n-gram, whether a reference has it."""
    return _found_in(segment, [tokenize(reference) for reference in segment.references])


def _found_in(segment: Segment, sentences: Sequence[Sequence[str]]) -> Vector:
    table, spellings = segment.cached(spelled_ngrams), segment.spellings
    if not any(sentences):
        return np.zeros(table.size)
    both = spellings.extended(sentences).ngrams(ORDER)
    added = np.repeat([0.0, 1.0], [len(segment), len(sentences)])
    return (both.support(added)[both.ids[orders_of(table), table.positions]] > 0).astype(float)


def orders_of(table: NgramTable) -> Indices:
    """For each id, from 0."""
    return np.repeat(np.arange(ORDER), np.diff(table.starts))
