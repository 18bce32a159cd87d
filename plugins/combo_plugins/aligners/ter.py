"""The alignment behind translation edit rate (Snover et al. 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.core.matching.pairs import pair_links
from combo.core.metrics.ter import ter_links


@dataclass(frozen=True)
class Ter:
    """Links words in one language by edit distance with block shifts. Substitutions are links too."""

    def __call__(self, left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
        """`right` is the reference."""
        return pair_links(self.all_pairs, left, right)

    def all_pairs(self, words: Numbered, language: str | None = None) -> Indices:
        """[sentence, position]: the position of the token in that sentence that it is linked to, or -1.

        The words must be folded. Each row has its sentence as the reference, and a token is linked to itself.
        """
        return ter_links(words)
