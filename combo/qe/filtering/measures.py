"""What the filter measures about a sentence pair, and with what models (Denkowski et al. 2012, section 2.1)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.base.errors import ComboWarning
from combo.models.align import word_model_training as training
from combo.models.align.model import WordModel
from combo.models.align.pairs import Pairs
from combo.models.lm import kneser_ney
from combo.models.lm.opening import open_lm
from combo.models.lm.tokenizer import TOKENIZED
from combo.qe.filtering.rules import Split
from combo.qe.ragged import Ragged


class Measure(NamedTuple):
    reason: str
    meaning: str
    """Of a low value."""
    slack: float = 0.0
    """Deviations allowed beyond the usual."""


MEASURES = (
    Measure("length", "the source is short for its target"),
    Measure("length", "the target is short for its source"),
    Measure("alignment", "the two sides explain each other badly"),
    Measure("unaligned", "few words have a link"),
    # An unusual sentence is often a good one, with much to teach.
    Measure("fluency", "the source is unlikely text", 1.0),
    Measure("fluency", "the target is unlikely text", 1.0),
)

_LM_ORDER = 3


@dataclass(frozen=True)
class Models:
    """The user's models read a pair's texts in their own way. Those trained here read its words."""

    aligner: WordModel | None
    lms: tuple[Path | None, ...]
    trained: frozenset[str | int] = frozenset()
    """Which of them: "aligner", or the side of a language model."""

    def completed(self, pairs: Sequence[Split], folder: Path, jobs: int | None) -> "Models":
        """With those that are missing trained on `pairs`, each distinct one once."""
        words = list({pair.texts: pair.words for pair in pairs}.values())
        folder.mkdir()
        lms = list(self.lms)
        trained: set[str | int] = set() if self.aligner else {"aligner"}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ComboWarning)  # their line numbers would be the sample's
            for side in (0, 1):
                if lms[side] is None:
                    lms[side] = folder / f"{side}.arpa"
                    kneser_ney.train(
                        [pair[side] for pair in words], lms[side], _LM_ORDER, TOKENIZED, jobs=jobs
                    )
                    trained.add(side)
            aligner = self.aligner or training.train(words, tokenized=True, jobs=jobs)
        return Models(aligner, tuple(lms), frozenset(trained))

    def __call__(self, pairs: Sequence[Split]) -> Matrix:
        """A row for each pair and a column for each of MEASURES. Higher is better; 0 without the model."""
        values = np.zeros((len(pairs), len(MEASURES)))
        if not pairs:
            return values
        source, target = np.log(sizes(pairs)).T
        values[:, 0], values[:, 1] = source - target, target - source
        if self.aligner:
            sides = [pair.words if "aligner" in self.trained else pair.texts for pair in pairs]
            values[:, 2:4] = self._alignment(self.aligner.encode(sides))
        for side, path in enumerate(self.lms):
            if path:
                lm = open_lm(path)
                words = [
                    p.words[side] if side in self.trained else lm.tokenizer(p.texts[side]) for p in pairs
                ]
                scores = lm.scores(words)
                values[:, 4 + side] = scores.sums(scores.log10) / scores.sizes
        return values

    def _alignment(self, pairs: Pairs) -> Matrix:
        """The scores are relative to the words' own frequency, or else rare words would look like faults."""
        assert self.aligner
        forced = self.aligner.force(pairs)
        sources, targets = Ragged(pairs.source_offsets), Ragged(pairs.target_offsets)
        unigrams = sources.means(self._log_frequencies.take(pairs.source, axis=0, mode="clip")[:, 0])
        unigrams += targets.means(self._log_frequencies.take(pairs.target, axis=0, mode="clip")[:, 1])
        linked = sources.means(forced.backward >= 0) + targets.means(forced.forward >= 0)
        return np.column_stack([forced.scores.sum(axis=1) - unigrams, linked])

    @cached_property
    def _log_frequencies(self) -> Matrix:
        """[word, side], with a last row for unknown words."""
        assert self.aligner
        cells, values = self.aligner.lexicon.counts
        size = self.aligner.lexicon.size + 1
        counts = np.column_stack([np.bincount(cells[:, side], values[:, 1 - side], size) for side in (0, 1)])
        return np.log((counts + 0.5) / counts.sum(axis=0))


def sizes(pairs: Sequence[Split]) -> Indices:
    """[pair, side]: characters."""
    return np.array([[len(" ".join(words)) for words in pair.words] for pair in pairs]).reshape(-1, 2)
