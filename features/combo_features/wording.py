"""Which words go with good translations, learned from the labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from combo.toolkit import Batch, Indices, Matrix, Ragged, State, Vector, bad_tokens
from combo_features.hashing import letter_keys, look_up, pair_keys, word_keys
from combo_features.learned import Learned
from combo_features.token_scores import LEAST

BITS = 18
RIDGE = 3.0
_SHIFT = np.uint64(64 - BITS)
_PRIOR_WORDS = 5
"""A word's own rate counts for as much as the overall rate once it has been seen so often."""


@dataclass(frozen=True)
class Wording(Learned):
    """The label as ridge regressions predict it from the n-grams of each side, of words and of characters.

    They learn only what the lengths and the mean token score leave unexplained.
    """

    columns = tuple(
        f"wording.{side}_{unit}" for side in ("source", "target") for unit in ("words", "characters")
    )

    def learn(self, batch: Batch) -> State:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import lsqr

        labels = np.array([row.label for row in batch.rows])
        confidence = [np.mean(each.token_scores or 0).clip(LEAST) for each in batch.hypotheses]
        plain = np.column_stack(
            [np.ones(len(batch)), np.log1p([batch.lengths, batch.sources.lengths]).T, confidence]
        )
        labels = (labels - plain @ np.linalg.lstsq(plain, labels, rcond=None)[0]) / (labels.std() or 1)
        state = {}
        for name, (slots, offsets) in zip(self.columns, _ngrams(batch), strict=True):
            counts = np.bincount(slots)
            seen = np.flatnonzero(counts)
            places = (np.cumsum(counts > 0) - 1)[slots]
            idf = np.log1p(len(batch) / counts[seen])
            values = idf[places] / np.repeat(_norms(idf[places], offsets), np.diff(offsets))
            rows = csr_array((values, places, offsets), (len(batch), len(seen) + 1))
            weights = lsqr(rows, labels, damp=RIDGE**0.5, atol=1e-3, btol=1e-3)[0][:-1]
            state[f"{name}.slots"] = seen.astype(np.int32)
            state[name] = np.array([weights * idf, idf], np.float32)
        return state | {"unseen": np.array(np.log1p(len(batch)))}

    def restore(self, state: State) -> Any:
        tables = {}
        for name in self.columns:
            tables[name] = np.array([[0], [state["unseen"]]], np.float32).repeat(1 << BITS, axis=1)
            tables[name][:, state[f"{name}.slots"]] = state[name]
        return super().restore(tables)

    def measure(self, batch: Batch) -> Matrix:
        columns = []
        for name, (slots, offsets) in zip(self.columns, _ngrams(batch), strict=True):
            weights, idf = self.state[name].take(slots, axis=1)
            columns.append(Ragged(offsets).sums(weights) / _norms(idf, offsets))
        return np.column_stack(columns)


def _norms(values: Vector, offsets: Indices) -> Vector:
    return np.sqrt(Ragged(offsets).sums(values * values)) + 1e-9


def _ngrams(batch: Batch) -> Iterator[tuple[Indices, Indices]]:
    """For each column, the slots of all rows' n-grams, and where each row's start."""
    for side in (batch.sources, batch):
        for keys, offsets in (
            ([side.cached(word_keys), pair_keys(side)], side.spellings.offsets),
            side.cached(letter_keys),
        ):
            yield (np.column_stack(keys).ravel() >> _SHIFT).astype(np.int64), offsets * len(keys)


@dataclass(frozen=True)
class ErrorRate(Learned):
    """How often the translation's words, alone and with a neighbour, were BAD in training: the mean and most."""

    word_columns = tuple(f"error_rate.{name}" for name in ("word", "with_previous", "with_next", "seen"))
    columns = tuple(f"{column}_{summary}" for column in word_columns[:3] for summary in ("mean", "most"))

    def learn(self, batch: Batch) -> State:
        bad, known = bad_tokens(batch)
        state = {"overall": np.array(bad[known].sum() / max(known.sum(), 1))}
        for name, keys in zip(self.word_columns, _contexts(batch), strict=False):
            state[name], places, counts = np.unique(keys[known], return_inverse=True, return_counts=True)
            state[f"{name}.counts"] = np.array([np.bincount(places, bad[known]), counts], np.float32)
        return state

    def words(self, batch: Batch) -> Matrix:
        rates: list[Vector] = []
        seen = []
        for name, keys in zip(self.word_columns, _contexts(batch), strict=False):
            bad, count = (look_up(keys, self.state[name], each) for each in self.state[f"{name}.counts"])
            prior = rates[0] if rates else self.state["overall"]
            rates.append((bad + _PRIOR_WORDS * prior) / (count + _PRIOR_WORDS))
            seen.append(count)
        return np.column_stack([*rates, seen[0]])

    def measure(self, batch: Batch) -> Matrix:
        sentences = Ragged(batch.spellings.offsets)
        summaries = (sentences.means, sentences.maxima)
        return np.column_stack([summary(rates) for rates in self.words(batch).T[:3] for summary in summaries])


def _contexts(batch: Batch) -> list[Indices]:
    return [batch.cached(word_keys), pair_keys(batch), pair_keys(batch, 1)]
