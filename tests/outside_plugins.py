"""Plugins as a third party would write them, with public names only. They were written for the tests."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import combo


@dataclass(frozen=True)
class Recall:
    """The share of the first reference's distinct words that a text has."""

    lowercase: bool = False
    language: str | None = None
    script: str | None = None

    def statistics(self, texts, references):
        def words(text):
            return set((text.lower() if self.lowercase else text).split())

        wanted = words(references[0])
        return [[len(words(text) & wanted), len(wanted)] for text in texts]

    def score(self, statistics):
        return 100 * statistics[:, 0] / np.maximum(statistics[:, 1], 1e-9)


@dataclass(frozen=True)
class Misses:
    """The mean, over segments, of the share of the reference's words that a text lacks."""

    ignored: Path | None = None

    name = "Missed words"
    higher_is_better = False

    def statistics(self, texts, references):
        wanted = set(references[0].split()) - set(self.ignored.read_text().split() if self.ignored else ())
        return [[100 * len(wanted - set(text.split())) / max(len(wanted), 1), 1] for text in texts]

    def score(self, statistics):
        return [total / count for total, count in statistics]


@dataclass(frozen=True)
class Majority:
    """Takes the commonest word at each position, and scores every sentence by its words' votes."""

    splices = True
    columns = ("majority.votes",)
    weights = {"majority.votes": 1.0}

    def __call__(self, segment, weights):
        sentences = [text.split() for text in segment.texts]
        columns = [Counter(words) for words in zip(*sentences, strict=False)]
        sentences.insert(0, [column.most_common(1)[0][0] for column in columns])
        votes = [sum(column[word] for column, word in zip(columns, each, strict=False)) for each in sentences]
        return [
            combo.Hypothesis(" ".join(words), features={"majority.votes": vote / max(len(words), 1)})
            for words, vote in zip(sentences, votes, strict=True)
        ]


@dataclass(frozen=True)
class Fluent(Majority):
    """The same, with an option for a language model."""

    lm: Path | None = None


@dataclass(frozen=True)
class Shout:
    """Adds the first text in capitals."""

    def __call__(self, segment, weights):
        return [combo.Hypothesis(segment.texts[0].upper())]


@combo.hookimpl
def register_metrics(register):
    register("wordRecall", Recall)
    register("misses", Misses)


@combo.hookimpl
def register_decoders(register):
    register("majority", Majority)
    register("fluent", Fluent)
    register("shout", Shout)
