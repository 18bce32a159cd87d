"""Statistical word lexicon scores (Hildebrand and Vogel 2013, section 3.4), and the length ratio (2010)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Matrix
from combo.core.segment import Segment
from combo.models.align.model import load
from combo_features.bilingual import Bilingual

FLOOR = 1e-7


@dataclass(frozen=True)
class Lexicon(Bilingual):
    """How well the words of a hypothesis and of its source translate each other, by `combo align train`'s model.

    Per word of the hypothesis (forward), then of the source (backward): its Model 1 log-probability, the log of
    its best word probability, and the share of words whose best is below `deleted`. Last, how far the ratio of
    the lengths is from the training text's.
    """

    deleted: float = 0.01

    columns = (
        *(
            f"lexicon.{way}_{score}"
            for way in ("forward", "backward")
            for score in ("probability", "best", "deletions")
        ),
        "lexicon.ratio_deviation",
    )
    weights = {"lexicon.forward_probability": 0.01, "lexicon.backward_probability": 0.01}

    def __call__(self, segment: Segment) -> Matrix:
        model, pairs = load(self.model), self.pairs(segment)
        lengths = pairs.lengths
        sums = model.lexicon.probability_table.lexical_scores(pairs, FLOOR, self.deleted)
        emitted = lengths[:, ::-1, None]
        scores = np.where(emitted > 0, sums / np.maximum(emitted, 1), [np.log(FLOOR), np.log(FLOOR), 1])
        deviation = np.abs(lengths[:, 1] / np.maximum(lengths[:, 0], 1) - model.length_ratio)
        return np.column_stack([scores.reshape(-1, 6), deviation])
