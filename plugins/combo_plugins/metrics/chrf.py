"""chrF and chrF++ (Popović 2015, 2017), as sacrebleu computes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import punctuation

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Matrix, NgramTable, Numbered, Vector
from combo_plugins.metrics.signature import sacrebleu_signature

ORDER = 6
WORD_ORDER = 2
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Chrf:
    """The F-score of character n-grams, with recall counting twice. It equals sacrebleu's."""

    name = "chrF"
    beta = 2

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """For each order, the n-grams of the translation, of its best reference, and of both."""
        tables = self._tables([*texts, *references])
        rows, columns = np.arange(len(texts)), len(texts) + np.arange(len(references))
        by_reference = _pair_statistics(tables, rows, columns)
        return by_reference[rows, self.score(by_reference).argmax(axis=1) if len(references) > 1 else 0]

    def _tables(self, texts: Sequence[str]) -> list[NgramTable]:
        return [NgramTable.of_characters(texts, ORDER)]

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


@dataclass(frozen=True)
class ChrfPlusPlus(Chrf):
    """chrF with words and pairs of words too. It equals sacrebleu's with --chrf-word-order 2."""

    name = "chrF++"

    def _tables(self, texts: Sequence[str]) -> list[NgramTable]:
        return [*super()._tables(texts), _word_ngrams(texts)]

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        tables = [segment.character_ngrams, segment.cached(_segment_word_ngrams)]
        blocks = np.array_split(rows, len(rows) * len(columns) // _PAIRS_AT_ONCE + 1)
        return (
            np.concatenate([self.score(_pair_statistics(tables, block, columns)) for block in blocks]) / 100
        )

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("CHRF", reference_count, word_order=WORD_ORDER)


def _pair_statistics(tables: Sequence[NgramTable], rows: Indices, columns: Indices) -> Matrix:
    """[row, column]: the statistics of each row with each column as its reference."""
    orders = sum(table.order for table in tables)
    each = np.empty((len(rows), len(columns), orders, 3))
    start = 0
    for table in tables:
        own, totals = each[:, :, start : start + table.order], table.totals
        own[..., 0] = np.where(totals[columns] > 0, totals[rows, None], 0)
        own[..., 1] = totals[columns]
        own[..., 2] = table.matches(rows, columns)
        start += table.order
    return each.reshape(len(rows), len(columns), 3 * orders)


def _segment_word_ngrams(segment: Segment) -> NgramTable:
    return _word_ngrams(segment.normalized)


def _word_ngrams(texts: Sequence[str]) -> NgramTable:
    sentences = [[piece for word in text.split() for piece in _pieces(word)] for text in texts]
    return Numbered.of(sentences).ngrams(WORD_ORDER)


def _pieces(word: str) -> tuple[str, ...]:
    """A word sheds one ASCII mark: from its end, or else from its start."""
    if len(word) > 1 and word[-1] in punctuation:
        return word[:-1], word[-1]
    if len(word) > 1 and word[0] in punctuation:
        return word[0], word[1:]
    return (word,)
