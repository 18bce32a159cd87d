"""Scoring the lines of a text."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from combo.base.batching import batched
from combo.base.progress import track
from combo.models.lm.base import LanguageModel, Scores
from combo.models.lm.mismatch import SAMPLE_LINES, check_fit
from combo.models.lm.text import Faults, name_of
from combo.models.lm.tokenizer import BEGIN, END, Tokenizer

_BATCH = 256


class Tally(NamedTuple):
    """The score of one line or of many."""

    sentences: int = 0
    words: int = 0
    unknown: int = 0
    log10: float = 0.0
    unknown_log10: float = 0.0
    """The part of `log10` that is due to the unknown words."""

    @property
    def perplexity(self) -> float:
        """The end of each sentence counts as a word."""
        return 10 ** (-self.log10 / max(self.words + self.sentences, 1))

    @property
    def known_perplexity(self) -> float:
        return 10 ** ((self.unknown_log10 - self.log10) / max(self.words + self.sentences - self.unknown, 1))

    @classmethod
    def each(cls, scores: Scores) -> Iterator["Tally"]:
        columns = scores.unknown, scores.log10, np.where(scores.unknown, scores.log10, 0)
        sums = (scores.sums(column).tolist() for column in columns)
        for size, unknown, log10, unknown_log10 in zip(scores.sizes.tolist(), *sums, strict=True):
            yield cls(1, size - 1, int(unknown), log10, unknown_log10)

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        sums = sum(map(np.array, tallies), np.zeros(len(cls._fields))).tolist()
        return cls(int(sums[0]), int(sums[1]), int(sums[2]), sums[3], sums[4])

    @classmethod
    def of(cls, scores: Scores) -> "Tally":
        return cls.total(cls.each(scores))


def score_lines(model: LanguageModel, text: Iterable[str], model_name: str = "the model") -> Iterator[Tally]:
    """One result for each line, empty or not."""
    lines = read_words(text, model.tokenizer, "scored as a sentence with no words")
    sample = list(islice(lines, SAMPLE_LINES))
    check_fit(model, [line for line, _ in sample], model_name)
    sentences = (words for _, words in chain(sample, lines))
    for batch in batched(sentences, _BATCH):
        yield from Tally.each(model.scores(batch))


def read_words(text: Iterable[str], tokenizer: Tokenizer, if_empty: str) -> Iterator[tuple[str, list[str]]]:
    """Each line with its words, and at the end a notice of the odd ones."""
    name = name_of(text)
    faults = Faults()
    for number, line in enumerate(track(text, f"lines read from {name}"), 1):
        words = tokenizer(line)
        if BEGIN in line or END in line:
            faults.add(name, f"with {BEGIN} or {END}; these tokens are reserved, and left out", number)
        elif not words:
            faults.add(name, f"empty, and {if_empty}", number)
        yield line, words
    faults.report()
