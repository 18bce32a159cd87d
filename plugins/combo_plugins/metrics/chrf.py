"""chrF (Popović 2015), as sacrebleu computes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Matrix, NgramTable, Vector
from combo_plugins.metrics.signature import sacrebleu_signature

ORDER = 6


@dataclass(frozen=True)
class Chrf:
    """The F-score of character n-grams, with recall counting twice. It equals sacrebleu's."""

    name = "chrF"
    beta = 2

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """For each order, the n-grams of the translation, of its best reference, and of both."""
        table = NgramTable.of_characters([*texts, *references], ORDER)
        rows, columns = np.arange(len(texts)), len(texts) + np.arange(len(references))
        totals = table.totals
        each = np.empty((len(texts), len(references), ORDER, 3))
        each[..., 0] = np.where(totals[columns] > 0, totals[rows, None], 0)
        each[..., 1] = totals[columns]
        each[..., 2] = table.matches(rows, columns)
        by_reference = each.reshape(len(texts), len(references), 3 * ORDER)
        return by_reference[rows, self.score(by_reference).argmax(axis=1) if len(references) > 1 else 0]

    def score(self, statistics: Matrix) -> Vector:
        written, wanted, matched = (statistics[..., column::3] for column in range(3))
        orders = np.maximum(((written > 0) & (wanted > 0)).sum(axis=-1), 1)
        precision = (matched / np.maximum(written, 1e-9)).sum(axis=-1) / orders
        recall = (matched / np.maximum(wanted, 1e-9)).sum(axis=-1) / orders
        weight = self.beta**2
        return 100 * ((1 + weight) * precision * recall / np.maximum(weight * precision + recall, 1e-30))

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return segment.character_ngrams.chrf(rows, columns, self.beta)

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("CHRF", reference_count)


@dataclass(frozen=True)
class Chrf1(Chrf):
    """chrF with precision and recall counting equally, which favours neither long nor short translations."""

    name = "chrF1"
    beta = 1
