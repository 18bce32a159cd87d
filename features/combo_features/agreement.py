"""Agreement within the joint list.

Of n-grams (Hildebrand and Vogel 2009, section 2.1); of words by position, and n-gram posteriors from the engines'
scores (Paulik et al. 2007, section 5.1, after Zens and Ney 2006).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, at_least

NGRAM_ORDER = 6
"""That of `Segment.word_ngrams`."""
WINDOWS = (0, 1, 2)
FLOOR = 1e-6


@dataclass(frozen=True)
class Agreement:
    """The share of the list that has each of a hypothesis's n-grams, summed and divided by its length.

    kind=plain counts hypotheses. kind=normalized gives each system the same say, however long its list.
    kind=smoothed also softens the say of short lists, by `smoothing`.
    """

    kind: Literal["plain", "normalized", "smoothed"] = "smoothed"
    smoothing: float = 0.1

    columns = tuple(f"agreement.{n}" for n in range(1, NGRAM_ORDER + 1))
    weights = dict.fromkeys(columns, 1 / NGRAM_ORDER)

    def __post_init__(self) -> None:
        at_least(0, self, "smoothing")

    def __call__(self, segment: Segment) -> Matrix:
        inverse_sizes = segment.shares(scale=0)
        if self.kind == "plain":  # equation 1
            votes = segment.voters * np.array(segment.job.votes)[segment.system_ids]
            votes /= max(votes.sum(), 1e-300)
        else:  # equation 2
            votes = segment.votes(scale=0)
        floor = 0.0
        if self.kind == "smoothed":  # equation 3, rearranged as C/L * (1 - 2 * smoothing/L) + smoothing/L
            floor = self.smoothing * votes @ inverse_sizes
            votes = votes * (1 - 2 * self.smoothing * inverse_sizes)
        table = segment.word_ngrams
        return table.sums(table.support(votes)[table.first] + floor) / np.maximum(segment.lengths, 1)[:, None]


@dataclass(frozen=True)
class Position:
    """The mean share of the votes that has each word at the same place, or within one or two places of it."""

    columns = tuple(f"position.{window}" for window in WINDOWS)
    weights = dict.fromkeys(columns, 0.1)

    def __call__(self, segment: Segment) -> Matrix:
        words = segment.words
        owners = words.owners
        votes = segment.votes(scale=0)
        count = len(segment)
        places = np.arange(len(owners)) - words.offsets[owners] + max(WINDOWS)
        slots = words.symbols.astype(np.int64) * (int(segment.lengths.max()) + 2 * max(WINDOWS)) + places
        sums = []
        for window in WINDOWS:
            reached = np.unique((slots[:, None] + np.arange(-window, window + 1)) * count + owners[:, None])
            distinct, which = np.unique(reached // count, return_inverse=True)
            support = np.bincount(which, votes[reached % count])
            sums.append(np.bincount(owners, support[np.searchsorted(distinct, slots)], count))
        return np.column_stack(sums) / np.maximum(segment.lengths, 1)[:, None]


@dataclass(frozen=True)
class Posterior:
    """The mean log-probability of a word under an n-gram model of the list itself, and that of the length.

    Each hypothesis counts by the softmax of `scale` times its engine's score.
    """

    scale: float = 1.0

    columns = (*(f"posterior.{n}" for n in range(1, NGRAM_ORDER + 1)), "posterior.length")
    weights = dict.fromkeys(columns[:-1], 0.05)

    def __post_init__(self) -> None:
        at_least(0, self, "scale")

    def __call__(self, segment: Segment) -> Matrix:
        table, words = segment.word_ngrams, segment.words
        votes = segment.votes(self.scale)
        counts = np.bincount(table.first, table.support(votes), table.size)[table.first]
        all_words = votes @ segment.lengths
        ids, owners = table.ids, words.owners
        ends = np.arange(len(owners))
        places = ends - words.offsets[owners]
        columns = []
        for order in range(NGRAM_ORDER):
            history = np.minimum(places, order)  # shorter at the start of a sentence
            starts = ends - history
            history_counts = np.where(history > 0, counts[ids[np.maximum(history - 1, 0), starts]], all_words)
            posteriors = counts[ids[history, starts]] / np.maximum(history_counts, 1e-300)
            logs = np.bincount(owners, np.log(np.maximum(posteriors, FLOOR)), len(segment))
            columns.append(logs / np.maximum(segment.lengths, 1))
        same_length = np.bincount(words.lengths, votes)[words.lengths]
        return np.column_stack([*columns, np.log(np.maximum(same_length, FLOOR))])
