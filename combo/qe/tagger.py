"""OK and BAD tags for words and gaps, by boosted trees over the features of nearby tokens and the sentence."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.logistic import sigmoid
from combo.qe.batch import Batch, Row
from combo.qe.forest import Forest
from combo.qe.ragged import Ragged
from combo.qe.word_labels import gap_starts, spaced_words, token_starts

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


class Omission(NamedTuple):
    start: int
    """The place in the translation of the character before which something is missing."""
    chance: float


@dataclass(frozen=True)
class Tagger:
    forest: Forest
    threshold: float
    """The probability from which a word is BAD: that with the best held-out Matthews correlation."""
    spaced: bool
    """Whether words are what stands between spaces, as in a file of tags, rather than Combo's tokens."""

    @classmethod
    def fit(
        cls, inputs: Matrix, bad: Mask, folds: Indices, spaced: bool, seed: int
    ) -> tuple["Tagger", float]:
        """With its Matthews correlation on the tokens of the first fold, when that is held out."""
        held = folds == folds.min()
        posteriors = _posteriors(_boost(inputs[~held], bad[~held], seed), inputs[held])
        # Halfway between two values, so that a threshold still holds for the model that has seen every fold.
        levels = np.unique(posteriors)
        cuts = (levels[1:] + levels[:-1]) / 2
        tried = np.append(cuts[:: 1 + len(cuts) // _THRESHOLDS], 1.0)
        mcc, threshold = max((matthews(posteriors >= each, bad[held]), float(each)) for each in tried)
        return cls(_boost(inputs, bad, seed), threshold, spaced), mcc

    def words(self, features: Matrix, batch: Batch, estimates: Vector) -> list[tuple[Word, ...]]:
        """Each row's words. `features` has a row for each token, and `estimates` an entry for each sentence."""
        posteriors = _posteriors(self.forest, word_inputs(features, batch, estimates))
        return list(map(self._words_of, batch.rows, np.split(posteriors, batch.spellings.offsets[1:-1])))

    def omissions(self, features: Matrix, batch: Batch, estimates: Vector) -> list[tuple[Omission, ...]]:
        """Each row's BAD gaps."""
        posteriors = _posteriors(self.forest, gap_inputs(features, batch, estimates))
        ends = (batch.spellings.lengths + 1).cumsum()
        return list(map(self._omissions_of, batch.rows, np.split(posteriors, ends[:-1])))

    def _words_of(self, row: Row, posteriors: Vector) -> tuple[Word, ...]:
        text, words = row.hypothesis.text, row.tokens
        if self.spaced:
            words = text.split()
            owners = spaced_words(text, row.tokens)
            sizes = np.bincount(owners, None, len(words)).clip(1)
            posteriors = np.bincount(owners, posteriors, len(words)) / sizes
        return tuple(
            Word(word, start, "BAD" if chance >= self.threshold else "OK", chance)
            for word, start, chance in zip(words, token_starts(text, words), posteriors.tolist(), strict=True)
        )

    def _omissions_of(self, row: Row, posteriors: Vector) -> tuple[Omission, ...]:
        """A tagger that learned from words between spaces marks no gap inside a word."""
        text = row.hypothesis.text
        starts = gap_starts(text, row.tokens)
        allowed = set(gap_starts(text, text.split()) if self.spaced else starts)
        gaps = map(Omission, starts, posteriors.tolist())
        return tuple(gap for gap in gaps if gap.chance >= self.threshold and gap.start in allowed)


def word_inputs(features: Matrix, batch: Batch, estimates: Vector) -> Matrix:
    """The features of each token, of its two neighbours and of its sentence."""
    features = np.nan_to_num(features, nan=UNKNOWN).astype(np.float32)
    sentences = Ragged(batch.spellings.offsets)
    neighbours = (sentences.shifted(features, step, UNKNOWN) for step in (-1, 1))
    sentence = np.column_stack([estimates, sentences.lengths]).astype(np.float32)
    return np.hstack([features, *neighbours, np.repeat(sentence, sentences.lengths, axis=0)])


def gap_inputs(features: Matrix, batch: Batch, estimates: Vector) -> Matrix:
    """The features of the tokens on either side of each gap, and of its sentence."""
    features = np.nan_to_num(features, nan=UNKNOWN).astype(np.float32)
    offsets = batch.spellings.offsets
    sides = (np.insert(features, edges, UNKNOWN, axis=0) for edges in (offsets[:-1], offsets[1:]))
    shortness = (batch.sources.lengths + 1) / (batch.lengths + 1)
    sentence = np.column_stack([estimates, batch.lengths, shortness]).astype(np.float32)
    return np.hstack([*sides, np.repeat(sentence, batch.spellings.lengths + 1, axis=0)])


def spaced_tags(text: str, words: tuple[Word, ...]) -> list[bool]:
    """For each word between spaces, whether any of it is BAD."""
    starts = token_starts(text, text.split())
    bad = np.searchsorted(starts, [word.start for word in words if word.tag == "BAD"], side="right") - 1
    return np.isin(np.arange(len(starts)), bad).tolist()


def spaced_gaps(text: str, omissions: tuple[Omission, ...]) -> list[bool]:
    """For the gap before each word between spaces, and the last. One inside a word counts for the next."""
    starts = gap_starts(text, text.split())
    bad = np.searchsorted(starts, [each.start for each in omissions])
    return np.isin(np.arange(len(starts)), bad).tolist()


def confusion(predicted: ArrayLike, actual: ArrayLike) -> Indices:
    """The numbers of tags that are rightly OK, wrongly BAD, wrongly OK and rightly BAD."""
    return np.bincount(2 * np.array(actual, bool) + np.array(predicted, bool), minlength=4)


def matthews(predicted: Mask, actual: Mask) -> float:
    return matthews_of(confusion(predicted, actual))


def matthews_of(counts: Indices) -> float:
    ok, alarms, misses, bad = counts.astype(float)
    spread = np.sqrt((bad + alarms) * (bad + misses) * (ok + alarms) * (ok + misses))
    return float((bad * ok - alarms * misses) / spread) if spread else 0.0


def _posteriors(forest: Forest, inputs: Matrix) -> Vector:
    return sigmoid(forest.apply(inputs, explain=False)[0])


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
