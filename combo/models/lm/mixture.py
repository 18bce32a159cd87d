"""A weighted sum of language models."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from combo.base.arrays import Matrix
from combo.models.lm.base import LanguageModel, Scores
from combo.models.lm.tokenizer import Tokenizer

MIXTURE = "lm interpolate"


class Mixture(LanguageModel):
    """A model adds nothing to a word that only the others know, so the sum over all words stays 1."""

    def __init__(
        self, parts: Sequence[LanguageModel], weights: Sequence[float], tokenizer: Tokenizer
    ) -> None:
        if len(parts) != len(weights) or not all(0 < weight <= 1 for weight in weights):
            raise ValueError("each model needs a weight above 0 and at most 1")
        self.parts, self.weights, self.tokenizer = parts, weights, tokenizer
        self.order = max(part.order for part in parts)

    def __contains__(self, word: str) -> bool:
        return any(word in part for part in self.parts)

    def scores(self, sentences: Sequence[Sequence[str]]) -> Scores:
        each = [part.scores(sentences) for part in self.parts]
        weighted = probabilities(each) * np.array(self.weights)[:, None]
        return Scores(
            np.log10(weighted.sum(axis=0)),
            np.max([scores.orders for scores in each], axis=0),
            np.logical_and.reduce([scores.unknown for scores in each]),
            each[0].sizes,
        )

    def start(self, sentence: bool = True) -> Hashable:
        return tuple(part.start(sentence) for part in self.parts)

    def step(self, state: Hashable, word: str) -> tuple[float, Hashable, int]:
        assert isinstance(state, tuple)
        scores, after, lengths = zip(
            *(part.step(each, word) for part, each in zip(self.parts, state, strict=True)), strict=True
        )
        known = word in self
        total = 0.0
        for part, weight, score in zip(self.parts, self.weights, scores, strict=True):
            if not known or word in part:
                total += weight * 10**score
        return math.log10(total), after, max(lengths)


def probabilities(each: Sequence[Scores]) -> Matrix:
    """[model, word]: what each model adds to a mixture, before its weight."""
    unknown = np.array([scores.unknown for scores in each])
    return np.where(unknown & ~unknown.all(axis=0), 0, 10 ** np.array([scores.log10 for scores in each]))
