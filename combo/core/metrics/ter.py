"""TER (Snover et al. 2006), as sacrebleu computes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.ngrams import Numbered
from combo.core.metrics._ter import edits, links, statistics
from combo.core.metrics.base import sacrebleu_signature


@dataclass(frozen=True)
class Ter:
    """Statistics: the edits to the nearest reference, and the references' mean length."""

    asian: bool = False
    """Split Chinese characters and punctuation, for text that has no spaces."""

    name: ClassVar[str] = "TER"
    sign: ClassVar[int] = -1

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        tokenizer = _asian_tokenizer() if self.asian else str.lower
        # sacrebleu tokenises references twice, which is not always the same as once.
        wanted = [tokenizer(tokenizer(reference.rstrip())).split() for reference in references]
        return statistics([tokenizer(text.rstrip()).split() for text in texts], wanted)

    def score(self, statistics: Matrix) -> Vector:
        count, length = statistics[..., 0], statistics[..., 1]
        return 100 * np.where(length > 0, count / np.maximum(length, 1e-9), count > 0)

    sentence_score = score

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("TER", reference_count, normalized=self.asian, asian_support=self.asian)


def pairwise_ter(sentences: Numbered, rows: Indices, columns: Indices) -> Matrix:
    """The edit rate of each row with each column as its reference."""
    counts = edits(sentences.symbols, sentences.offsets, rows, columns)
    return counts / np.maximum(sentences.lengths[columns], 1)


def ter_links(sentences: Numbered) -> Indices:
    """[reference, position]: the position of the word of that sentence which it matches or replaces, or -1."""
    return links(sentences.symbols, sentences.offsets)


@cache
def _asian_tokenizer() -> Callable[[str], str]:
    from sacrebleu import TER

    return TER(normalized=True, asian_support=True).tokenizer
