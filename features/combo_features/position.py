"""Position-dependent word agreement (Paulik et al. 2007, section 5.1)."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Matrix

WINDOWS = (0, 1, 2)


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
