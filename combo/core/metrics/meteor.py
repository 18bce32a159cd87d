"""A metric in the style of METEOR (Banerjee and Lavie 2005). Its figures are not the official scorer's."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import ClassVar

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.base.text.tokens import tokenize
from combo.core.matching import Matcher
from combo.core.matching.stems import PREFIX, snowball_code

STEM_CREDIT = 0.6
RECALL_WEIGHT = 0.7
MOST_PENALTY = 0.3
PENALTY_POWER = 1.4


@dataclass(frozen=True)
class Meteor:
    """Statistics, for the best reference: length, reference length, links, the credit for them, chunks."""

    language: str | None = None

    name: ClassVar[str] = "Combo-METEOR"
    sign: ClassVar[int] = 1

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        words = Numbered.of([tokenize(text) for text in (*texts, *references)]).mapped(fold)
        rows = np.arange(len(texts))
        each = self.pairwise(words, rows, len(texts) + np.arange(len(references)))
        return each[rows, self.score(each).argmax(axis=1) if len(references) > 1 else 0]

    def pairwise(self, words: Numbered, rows: Indices, columns: Indices) -> Matrix:
        """[row, column]: the statistics of each row with each column as its reference. The words are folded."""
        links, exact, chunks = np.moveaxis(Matcher(self.language)(words).counts(rows, columns), -1, 0)
        length, wanted = np.meshgrid(words.lengths[rows], words.lengths[columns], indexing="ij")
        unbroken = (chunks == 1) & (links == length) & (links == wanted)
        credit = exact + STEM_CREDIT * (links - exact)
        return np.stack([length, wanted, links, credit, chunks - unbroken], axis=-1)

    def score(self, statistics: Matrix) -> Vector:
        length, wanted, links, credit, chunks = np.moveaxis(statistics, -1, 0)
        f_mean = credit / np.maximum(RECALL_WEIGHT * wanted + (1 - RECALL_WEIGHT) * length, 1e-9)
        fragmentation = np.maximum(chunks, 0) / np.maximum(links, 1e-9)
        return 100 * f_mean * (1 - MOST_PENALTY * fragmentation**PENALTY_POWER)

    sentence_score = score

    def signature(self, reference_count: int) -> str:
        code = snowball_code(self.language)
        stems = f"snowball-{code}-{version('PyStemmer')}" if code else f"prefix-{PREFIX}"
        return f"nrefs:{reference_count}|case:lc|tok:combo|stem:{stems}|official:no|version:{version('combo-mt')}"
