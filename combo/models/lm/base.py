"""What every kind of language model does. All scores are log10."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.models.lm.tokenizer import Tokenizer

LEAST_SCORE = -100.0
"""Stands in for the log of zero, which some ARPA files hold."""


class Scores(NamedTuple):
    """An entry for each word and for the end of each sentence, one sentence after another."""

    log10: Vector
    orders: Vector
    """The length of the n-gram that was found."""
    unknown: Mask
    sizes: Indices
    """For each sentence, the number of its entries."""

    @property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def sums(self, values: Vector | Mask) -> Vector:
        """The total of each sentence."""
        return np.add.reduceat(values, self.starts, dtype=float)


class LanguageModel(ABC):
    tokenizer: Tokenizer
    """Turns text into the words that the methods take."""
    order: int

    @abstractmethod
    def __contains__(self, word: str) -> bool: ...

    @abstractmethod
    def scores(self, sentences: Sequence[Sequence[str]]) -> Scores: ...

    @abstractmethod
    def start(self, sentence: bool = True) -> Hashable:
        """The state at the beginning of a sentence, or else with no context at all."""

    @abstractmethod
    def step(self, state: Hashable, word: str) -> tuple[float, Hashable, int]:
        """The score of a word or of END, the state after it, and the length of the n-gram that was found.

        Equal states score all words alike.
        """
