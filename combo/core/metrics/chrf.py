"""chrF (Popović 2015), as sacrebleu computes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.ngrams import NgramTable
from combo.core.metrics.base import sacrebleu_signature

ORDER = 6
BETA = 2


@dataclass(frozen=True)
class Chrf:
    """Statistics: for each order, the n-grams of the translation, of the reference, and of both."""

    name: ClassVar[str] = "chrF"
    sign: ClassVar[int] = 1

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        table = NgramTable.of_characters([*texts, *references], ORDER)
        rows, columns = np.arange(len(texts)), len(texts) + np.arange(len(references))
        totals = table.totals
        each = np.empty((len(texts), len(references), ORDER, 3))
        each[..., 0] = totals[rows, None] * (totals[columns] > 0)
        each[..., 1] = totals[columns]
        each[..., 2] = table.matches(rows, columns)
        by_reference = each.reshape(len(texts), len(references), 3 * ORDER)
        return by_reference[rows, self.score(by_reference).argmax(axis=1) if len(references) > 1 else 0]

    def score(self, statistics: Matrix) -> Vector:
        written, wanted, matched = (statistics[..., column::3] for column in range(3))
        orders = np.maximum(((written > 0) & (wanted > 0)).sum(axis=-1), 1)
        precision = (matched / np.maximum(written, 1e-9)).sum(axis=-1) / orders
        recall = (matched / np.maximum(wanted, 1e-9)).sum(axis=-1) / orders
        return 100 * ((1 + BETA**2) * precision * recall / np.maximum(BETA**2 * precision + recall, 1e-30))

    sentence_score = score

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("CHRF", reference_count)
