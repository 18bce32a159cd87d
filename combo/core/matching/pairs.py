"""One pair of sentences, for aligners that work on whole segments."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold

AllPairs: TypeAlias = Callable[[Numbered], Indices]


def pair_links(all_pairs: AllPairs, left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
    partners = all_pairs(Numbered.of([left, right]).mapped(fold))[1, : len(left)]
    return [(i, position - len(left)) for i, position in enumerate(partners.tolist()) if position >= 0]
