"""N-gram posteriors from the engines' scores (Paulik et al. 2007, section 5.1, after Zens and Ney 2006)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.plugins.spec import at_least
from combo.core.segment import NGRAM_ORDER, Segment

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
        table, words, votes = segment.word_ngrams, segment.words, segment.votes(self.scale)
        ids, first, owners = table.ids, table.first, words.owners
        counts = np.bincount(first, table.support(votes), table.size)[first]
        ends = np.arange(len(owners))
        places, everything = ends - words.offsets[owners], votes @ segment.lengths
        columns = []
        for order in range(NGRAM_ORDER):
            history = np.minimum(places, order)  # shorter at the start of a sentence
            before = np.where(
                history > 0, counts[ids[np.maximum(history - 1, 0), ends - history]], everything
            )
            chances = counts[ids[history, ends - history]] / np.maximum(before, 1e-300)
            logs = np.bincount(owners, np.log(np.maximum(chances, FLOOR)), len(segment))
            columns.append(logs / np.maximum(segment.lengths, 1))
        same_length = np.bincount(words.lengths, votes)[words.lengths]
        return np.column_stack([*columns, np.log(np.maximum(same_length, FLOOR))])
