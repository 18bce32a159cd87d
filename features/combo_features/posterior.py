"""N-gram posteriors from the engines' scores (Paulik et al. 2007, section 5.1, after Zens and Ney 2006)."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, at_least
from combo_features.agreement import NGRAM_ORDER

FLOOR = 1e-6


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
