"""Sentences of tokens as flat arrays of numbers, the form that native code takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np

from combo.base.arrays import Indices
from combo.base.ngrams._ngrams import NgramTable


@dataclass(frozen=True)
class Numbered:
    """Sentence i is symbols[offsets[i]:offsets[i + 1]], and symbol s spells vocabulary[s]."""

    symbols: Indices
    offsets: Indices
    vocabulary: list[str]

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "Numbered":
        tokens = list(chain.from_iterable(sentences))
        vocabulary = list(dict.fromkeys(tokens))
        numbers = dict(zip(vocabulary, range(len(vocabulary)), strict=True))
        symbols = np.fromiter(map(numbers.__getitem__, tokens), np.int32, len(tokens))
        offsets = np.fromiter(accumulate(map(len, sentences), initial=0), np.int64, len(sentences) + 1)
        return cls(symbols, offsets, vocabulary)

    def mapped(self, change: Callable[[str], str]) -> "Numbered":
        """The same sentences with each token changed; `change` is called once for each distinct token."""
        changed = Numbered.of([[change(token) for token in self.vocabulary]])
        return Numbered(changed.symbols[self.symbols], self.offsets, changed.vocabulary)

    def extended(self, sentences: Sequence[Sequence[str]]) -> "Numbered":
        """With more sentences after these. The numbers given out so far stay."""
        more = Numbered.of([self.vocabulary, *sentences])
        symbols = np.concatenate([self.symbols, more.symbols[len(self.vocabulary) :]])
        offsets = np.concatenate([self.offsets, self.offsets[-1] + more.offsets[2:] - more.offsets[1]])
        return Numbered(symbols, offsets, more.vocabulary)

    def only(self, rows: Indices) -> "Numbered":
        """These sentences, in this order, with the same numbers."""
        lengths = self.lengths[rows]
        offsets = np.concatenate([[0], lengths.cumsum()])
        positions = np.arange(offsets[-1]) + np.repeat(self.offsets[rows] - offsets[:-1], lengths)
        return Numbered(self.symbols[positions], offsets, self.vocabulary)

    @property
    def lengths(self) -> Indices:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Indices:
        """For each position, the sentence that it is in."""
        return np.repeat(np.arange(len(self.offsets) - 1), self.lengths)

    def ngrams(self, order: int) -> NgramTable:
        return NgramTable.of_symbols(self.symbols, self.offsets, order)
