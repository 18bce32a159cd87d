"""OK and BAD tags for words, by boosted trees over the features of a token, its neighbours and its sentence."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.logistic import sigmoid
from combo.qe.batch import Row
from combo.qe.forest import Forest
from combo.qe.labels import spaced_words, token_starts
from combo.qe.ragged import Ragged

MOST_TOKENS = 500_000
_THRESHOLDS = 500
UNKNOWN = -1e6
"""Stands for a missing value, where a tree can split it off."""


class Word(NamedTuple):
    text: str
    start: int
    """Its first character's place in the translation."""
    tag: str
    """OK or BAD."""
    chance: float
    """That it is BAD."""


@dataclass(frozen=True)
class Tagger:
    forest: Forest
    threshold: float
    """The chance from which a word is BAD: that with the best held-out Matthews correlation."""
    spaced: bool
    """Whether words are what stands between spaces, as in a file of tags, rather than Combo's tokens."""

    @classmethod
    def fit(
        cls, inputs: Matrix, bad: Mask, folds: Indices, spaced: bool, seed: int
    ) -> tuple["Tagger", float]:
        """With its Matthews correlation on the tokens of the first fold, when that is held out."""
        held = folds == folds.min()
        chances = sigmoid(_boost(inputs[~held], bad[~held], seed).apply(inputs[held], explain=False)[0])
        # Halfway between two chances, so that a threshold still holds for the model that has seen every fold.
        levels = np.unique(chances)
        cuts = (levels[1:] + levels[:-1]) / 2
        tried = np.append(cuts[:: 1 + len(cuts) // _THRESHOLDS], 1.0)
        merit, threshold = max((matthews(chances >= each, bad[held]), float(each)) for each in tried)
        return cls(_boost(inputs, bad, seed), threshold, spaced), merit

    def chances(self, inputs: Matrix) -> Vector:
        return sigmoid(self.forest.apply(inputs, explain=False)[0])

    def words(self, row: Row, chances: Vector) -> tuple[Word, ...]:
        """From the chances of the row's tokens."""
        text, words = row.hypothesis.text, row.tokens
        if self.spaced:
            owners, words = spaced_words(text, words), text.split()
            chances = np.bincount(owners, chances, len(words)) / np.bincount(owners, None, len(words)).clip(1)
        return tuple(
            Word(word, start, "BAD" if chance >= self.threshold else "OK", chance)
            for word, start, chance in zip(words, token_starts(text, words), chances.tolist(), strict=True)
        )


def tagger_inputs(words: Matrix, lengths: Indices, estimates: Vector) -> Matrix:
    """`words` has the features of each token, and `estimates` that of each sentence."""
    own, offsets = np.nan_to_num(words, nan=UNKNOWN).astype(np.float32), np.append(0, lengths.cumsum())
    sentence = np.repeat(np.column_stack([estimates, lengths]).astype(np.float32), lengths, axis=0)
    return np.hstack([own, *(Ragged(offsets).shifted(own, step, UNKNOWN) for step in (-1, 1)), sentence])


def spaced_tags(text: str, words: tuple[Word, ...]) -> list[bool]:
    """For each word between spaces, whether any of it is BAD."""
    starts = token_starts(text, text.split())
    bad = np.searchsorted(starts, [word.start for word in words if word.tag == "BAD"], side="right") - 1
    return np.isin(np.arange(len(starts)), bad).tolist()


def matthews(predicted: Mask, actual: Mask) -> float:
    return matthews_of(np.bincount(2 * actual + predicted, minlength=4))


def matthews_of(counts: Indices) -> float:
    """From the numbers of words rightly OK, wrongly BAD, wrongly OK and rightly BAD."""
    ok, alarms, misses, bad = counts.astype(float)
    spread = np.sqrt((bad + alarms) * (bad + misses) * (ok + alarms) * (ok + misses))
    return float((bad * ok - alarms * misses) / spread) if spread else 0.0


def _boost(inputs: Matrix, bad: Mask, seed: int) -> Forest:
    from sklearn.ensemble import HistGradientBoostingClassifier
    from threadpoolctl import threadpool_limits

    step = 1 + len(bad) // MOST_TOKENS
    model = HistGradientBoostingClassifier(
        learning_rate=0.15,
        max_iter=min(100, 10 + len(bad) // 50),
        max_depth=5,
        min_samples_leaf=min(100, 1 + len(bad) // 50),
        l2_regularization=10,
        max_features=0.3,
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )
    with threadpool_limits(1):
        return Forest.of(model.fit(inputs[::step], bad[::step]), inputs)
