"""A language model over word classes (Brown and others 1992)."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from combo.io.store import Stored
from combo.models.lm.base import LanguageModel, Scores
from combo.models.lm.kenlm_file import KenlmFile
from combo.models.lm.tokenizer import END, UNKNOWN, Tokenizer

CLASS_MODEL = "lm classes"
MEMBERS_FILE, ARPA_FILE = "classes.tsv", "classes.arpa"


class Member(NamedTuple):
    word: str
    label: str
    occurrences: int


def read_members(stored: Stored) -> list[Member]:
    lines = stored.file(MEMBERS_FILE).read_text(encoding="utf-8").removesuffix("\n").split("\n")
    members = [Member(word, label, int(seen)) for word, label, seen in (x.split("\t") for x in lines)]
    if min(member.occurrences for member in members) < 1:
        raise ValueError(f"{MEMBERS_FILE} has a count below 1")
    if all(member.word != UNKNOWN for member in members):
        raise ValueError(f"{MEMBERS_FILE} is cut short")
    return members


def emissions(members: Sequence[Member]) -> list[tuple[str, str, float]]:
    """Each word, its class, and log10 p(word | class)."""
    totals = Counter[str]()
    for member in members:
        totals[member.label] += member.occurrences
    return [(word, label, math.log10(seen / totals[label])) for word, label, seen in members]


class ClassModel(LanguageModel):
    """p(word | history) = p(its class | the classes before) p(word | its class). <unk> is a member too."""

    emission = True
    """False leaves out the second factor, and so scores the sequence of classes alone."""

    def __init__(self, members: Sequence[Member], classes: LanguageModel, tokenizer: Tokenizer) -> None:
        self._words = {word: (label, score) for word, label, score in emissions(members)}
        self._unknown = self._words.pop(UNKNOWN)
        self._words[END] = (END, 0.0)
        self._classes, self.tokenizer, self.order = classes, tokenizer, classes.order

    @classmethod
    def read(cls, stored: Stored) -> "ClassModel":
        tokenizer = Tokenizer.parse(stored.manifest["tokenizer"])
        return cls(read_members(stored), KenlmFile(stored.file(ARPA_FILE)), tokenizer)

    def __contains__(self, word: str) -> bool:
        return word in self._words

    def scores(self, sentences: Sequence[Sequence[str]]) -> Scores:
        entries = [[self._words.get(word, self._unknown) for word in (*words, END)] for words in sentences]
        scores = self._classes.scores([[label for label, _ in sentence[:-1]] for sentence in entries])
        flat = [entry for sentence in entries for entry in sentence]
        log10 = scores.log10 + [score for _, score in flat] if self.emission else scores.log10
        return scores._replace(
            log10=log10, unknown=np.array([entry is self._unknown for entry in flat], bool)
        )

    def start(self, sentence: bool = True) -> Hashable:
        return self._classes.start(sentence)

    def step(self, state: Hashable, word: str) -> tuple[float, Hashable, int]:
        label, emission = self._words.get(word, self._unknown)
        score, after, length = self._classes.step(state, label)
        return score + emission if self.emission else score, after, length
