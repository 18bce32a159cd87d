"""N-gram agreement (Hildebrand and Vogel 2009, section 2.1)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, at_least

NGRAM_ORDER = 6
"""That of `Segment.word_ngrams`."""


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
