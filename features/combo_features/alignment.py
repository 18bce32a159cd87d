"""Forced alignment of each hypothesis with its source (Hildebrand and Vogel 2010, section 2.1)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.segment import Segment
from combo.models.align.model import load
from combo_features.bilingual import Bilingual


@dataclass(frozen=True)
class Alignment(Bilingual):
    """How well a hypothesis aligns with its source, by `combo align train`'s model.

    Forward: the hypothesis's log-probability per word, the share of source words that emit none of its words,
    and the share of its words that NULL emits. Backward: the same with the sides swapped.
    """

    columns = tuple(
        f"alignment.{way}_{score}"
        for way in ("forward", "backward")
        for score in ("score", "unaligned", "null")
    )
    weights = {"alignment.forward_score": 0.01, "alignment.backward_score": 0.01}

    def __call__(self, segment: Segment) -> Matrix:
        pairs = self.pairs(segment)
        forward, backward, scores = load(self.model).force(pairs)
        sources, targets = pairs.source_offsets, pairs.target_offsets
        return np.column_stack(
            [
                scores[:, 0],
                *_unlinked(forward, sources, targets),
                scores[:, 1],
                *_unlinked(backward, targets, sources),
            ]
        )


def _unlinked(choices: Indices, given: Indices, emitted: Indices) -> list[Vector]:
    """The share of each pair's given words that none chose, and of its emitted words that chose none."""
    linked = np.flatnonzero(choices >= 0)
    chosen = np.unique((np.repeat(given[:-1], np.diff(emitted)) + choices)[linked])
    return [
        1 - np.diff(np.searchsorted(places, offsets)) / np.maximum(np.diff(offsets), 1)
        for places, offsets in ((chosen, given), (linked, emitted))
    ]
