"""Features from a word alignment model: lexicon scores, the length ratio and forced alignment.

After Hildebrand and Vogel (2010, section 2.1; 2013, section 3.4).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import Indices, Matrix, NumberedPairs, Vector, open_word_model

FLOOR = 1e-7


@dataclass(frozen=True)
class Bilingual:
    model: Path

    def __post_init__(self) -> None:
        open_word_model(self.model)

    def prepare(self, sample: Sequence[Segment]) -> "Bilingual":
        model = open_word_model(self.model)
        pairs = [(self._source(segment), text) for segment in sample for text in segment.texts[:1]]
        model.check_coverage(model.coverage(model.encode(pairs)))
        return self

    def pairs(self, segment: Segment) -> NumberedPairs:
        """The source with each hypothesis, as the model reads them."""
        model = open_word_model(self.model)
        source = model.tokenization.split(self._source(segment))
        targets = segment.texts if model.tokenization.tokenized else segment.tokens
        return model.encode([(source, target) for target in targets])

    def _source(self, segment: Segment) -> str:
        if segment.source is None:
            raise ComboError(
                f"the feature '{type(self).__name__.lower()}' compares each translation with its source. "
                "Give the source with -s."
            )
        return segment.source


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
        model = open_word_model(self.model)
        pairs = self.pairs(segment)
        lengths = pairs.lengths
        sums = model.lexicon.probability_table.lexical_scores(pairs, FLOOR, self.deleted)
        emitted = lengths[:, ::-1, None]
        scores = np.where(emitted > 0, sums / np.maximum(emitted, 1), [np.log(FLOOR), np.log(FLOOR), 1])
        deviation = np.abs(lengths[:, 1] / np.maximum(lengths[:, 0], 1) - model.length_ratio)
        return np.column_stack([scores.reshape(-1, 6), deviation])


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
        forward, backward, scores = open_word_model(self.model).force(pairs)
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
