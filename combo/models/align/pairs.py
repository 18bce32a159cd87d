"""Sentence pairs as flat arrays of word numbers, the form that native code takes."""

from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered

NULL = 0
"""The number of the word that explains what no other word does. No text spells it."""


class Pairs(NamedTuple):
    """Both sides are numbered from one vocabulary, so words that are spelled alike have one number."""

    source: Indices
    source_offsets: Indices
    target: Indices
    target_offsets: Indices

    @classmethod
    def of(cls, sentences: Numbered, numbers: list[int]) -> "Pairs":
        """From all the sources followed by all the targets, and a number for each word of their vocabulary."""
        words = np.array(numbers, dtype=np.int32)[sentences.symbols]
        offsets = sentences.offsets
        size = len(offsets) // 2
        middle = offsets[size]
        return cls(words[:middle], offsets[: size + 1], words[middle:], offsets[size:] - middle)

    @property
    def lengths(self) -> Indices:
        """[pair, side]"""
        return np.column_stack([np.diff(self.source_offsets), np.diff(self.target_offsets)])
