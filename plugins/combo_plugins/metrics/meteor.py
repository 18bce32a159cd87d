"""A metric in the style of METEOR (Banerjee and Lavie 2005). Its figures are not the official scorer's."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Matcher, Matrix, Numbered, Vector, fold, tokenize

STEM_CREDIT = 0.6
RECALL_WEIGHT = 0.7
MOST_PENALTY = 0.3
PENALTY_POWER = 1.4


@dataclass(frozen=True)
class Meteor:
    """Matched words and stems, with a penalty for their order. In METEOR's style, but not the official scorer.

    `language` chooses the stemmer.
    """

    language: str | None = None

    name = "Combo-METEOR"

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """For the best reference: length, reference length, links, the credit for them, chunks."""
        words = Numbered.of([tokenize(text) for text in (*texts, *references)]).mapped(fold)
        rows = np.arange(len(texts))
        each = self._pair_statistics(words, rows, len(texts) + np.arange(len(references)))
        return each[rows, self.score(each).argmax(axis=1) if len(references) > 1 else 0]

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return self.score(self._pair_statistics(segment.words, rows, columns)) / 100

    def _pair_statistics(self, words: Numbered, rows: Indices, columns: Indices) -> Matrix:
        """[row, column]: the statistics of each row with each column as its reference. The words are folded."""
        links, exact, chunks = np.moveaxis(Matcher(self.language)(words).counts(rows, columns), -1, 0)
        length, wanted = np.meshgrid(words.lengths[rows], words.lengths[columns], indexing="ij")
        unbroken = (chunks == 1) & (links == length) & (links == wanted)
        credit = exact + STEM_CREDIT * (links - exact)
        return np.stack([length, wanted, links, credit, np.where(unbroken, 0, chunks)], axis=-1)

    def score(self, statistics: Matrix) -> Vector:
        length, wanted, links, credit, chunks = np.moveaxis(statistics, -1, 0)
        f_mean = credit / np.maximum(RECALL_WEIGHT * wanted + (1 - RECALL_WEIGHT) * length, 1e-9)
        fragmentation = np.maximum(chunks, 0) / np.maximum(links, 1e-9)
        return 100 * f_mean * (1 - MOST_PENALTY * fragmentation**PENALTY_POWER)

    def signature(self, reference_count: int) -> str:
        stems = Matcher(self.language).stemmer_name
        return f"nrefs:{reference_count}|case:lc|tok:combo|stem:{stems}|official:no|version:{version('combo-mt')}"
