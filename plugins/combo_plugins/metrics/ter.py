"""TER (Snover et al. 2006), as sacrebleu computes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Matrix, Vector, pairwise_ter, ter_statistics
from combo_plugins.metrics.signature import sacrebleu_signature


@dataclass(frozen=True)
class Ter:
    """The word edits and shifts that lead to a reference, over its length. It equals sacrebleu's.

    Chinese characters and punctuation are split where `script` is Han or Japanese. As a utility of MBR it is
    1 - TER on Combo's own tokens, and at least 0.
    """

    script: str | None = None

    name = "TER"
    higher_is_better = False

    @property
    def _asian(self) -> bool:
        return self.script in ("Han", "Japanese")

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """The edits to the nearest reference, and the references' mean length."""
        tokenizer = _asian_tokenizer() if self._asian else str.lower
        # sacrebleu tokenises references twice, which is not always the same as once.
        wanted = [tokenizer(tokenizer(reference.rstrip())).split() for reference in references]
        return ter_statistics([tokenizer(text.rstrip()).split() for text in texts], wanted)

    def score(self, statistics: Matrix) -> Vector:
        count, length = statistics[..., 0], statistics[..., 1]
        return 100 * np.where(length > 0, count / np.maximum(length, 1e-9), count > 0)

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return np.maximum(1 - pairwise_ter(segment.words, rows, columns), 0.0)

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("TER", reference_count, normalized=self._asian, asian_support=self._asian)


@cache
def _asian_tokenizer() -> Callable[[str], str]:
    from sacrebleu import TER

    return TER(normalized=True, asian_support=True).tokenizer
