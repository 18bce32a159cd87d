"""What the checks share: what to expect of a job, and what is known of one segment."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np
import regex

from combo import Issue, Segment
from combo.toolkit import normalize, parse_structure, text_size
from combo_features.faults.identifying import identify, language_code, main_language

WORDS = regex.compile(r"\p{L}[\p{L}\p{M}]*")
_ENOUGH_PAIRS = 10
_COMMON_WORDS = 60
_WORDINESS = {"Japanese": 1.3, "Han": 0.85, "Hebrew": 0.75, "Arabic": 0.85}
"""Sizes beside English, for a job that is too small to show its own ratio."""


class Grade(IntEnum):
    """How grave a fault is, the gravest first. One with a lesser fault beats one with a graver."""

    BROKEN = 0
    GARBAGE = 1
    UNTRANSLATED = 2
    FORMATTING = 3
    INCOMPLETE = 4
    INACCURATE = 5
    DOUBTFUL = 6


class Finding(NamedTuple):
    row: int
    issue: Issue
    grade: Grade | None
    """None where it is only to be named, and sways no choice."""
    column: str = ""


class Norms(NamedTuple):
    """What the first segments of a job lead one to expect of the rest."""

    source_language: str | None = None
    language: str | None = None
    ratio: float | None = None
    """Of a translation's size to its source's."""
    common_words: frozenset[str] = frozenset()
    """The target language's."""

    @classmethod
    def of(cls, sample: Sequence[Segment]) -> "Norms":
        sources = [prose_of(segment.source or "") for segment in sample]
        # Each segment gives another system's text, so that no one system sets the norm.
        lists = [sorted(each.text for each in segment.hypotheses if not each.rank) for segment in sample]
        texts = [prose_of(own[place % len(own)]) for place, own in enumerate(lists) if own]
        stated = sample[0].job.language if sample else None
        ratios = [
            text_size(prose_of(sorted(own, key=len)[len(own) // 2])) / text_size(source)
            for source, own in zip(sources, lists, strict=True)
            if own and text_size(source) >= 20
        ]
        enough = len(ratios) >= _ENOUGH_PAIRS
        usual = main_language(texts) if len(texts) >= _ENOUGH_PAIRS else None
        language = language_code(stated) if stated else usual
        typical = [text for text in texts[:150] if identify(text).language == language] if enough else []
        words = Counter(word for text in typical for word in set(text.split()) if word.islower())
        common = frozenset(word for word, count in words.most_common(_COMMON_WORDS) if count > 2)
        ratio = min(max(median(ratios), 0.5), 2.0) if enough else None
        return cls(main_language(sources, guess=True), language, ratio, common)


def prose_of(text: str) -> str:
    return normalize(parse_structure(text).prose).strip()


def pieces_of(text: str) -> set[str]:
    """Character n-grams that each say about as much as a short word."""
    width = 2 if text_size(text) > 1.5 * len(text) else 4
    text = text.lower()
    return {text[place : place + width] for place in range(len(text) - width + 1)}


class Evidence:
    def __init__(self, segment: Segment, norms: Norms) -> None:
        self.segment, self.norms = segment, norms
        self.rows = np.flatnonzero(~segment.blank).tolist()
        """Of the hypotheses that are not blank."""
        systems = segment.system_ids.tolist()
        self.written = [row for row in self.rows if systems[row] >= 0]
        """Those of them that engines wrote."""
        self.source = prose_of(segment.source or "")
        parsed = list(map(parse_structure, segment.texts))
        self.has_marks = any(each.marks for each in parsed)
        texts = (normalize(each.prose) for each in parsed) if self.has_marks else segment.normalized
        self.prose = list(map(str.strip, texts))

    @cached_property
    def sizes(self) -> list[int]:
        return list(map(text_size, self.prose))

    @cached_property
    def expected_size(self) -> float:
        if self.norms.ratio:
            return text_size(self.source) * self.norms.ratio
        target = _WORDINESS.get(self.segment.job.script or "", 1.0)
        source = _WORDINESS["Japanese"] if self.norms.source_language == "ja" else 1.0
        return text_size(self.source) * target / source

    def share(self, rows: Iterable[int]) -> float:
        """Of the independent engines' votes, which each spreads evenly over its list."""
        systems, votes = self.segment.system_ids, self.segment.job.votes
        lengths = Counter(systems[self.written].tolist())
        chosen = sum(
            votes[system] / lengths[system] for system in systems[list(rows)].tolist() if system >= 0
        )
        return chosen / (sum(votes[system] for system in lengths) or 1.0)

    def are_most(self, rows: Sequence[int]) -> bool:
        """Whether several engines wrote these, and they outvote the rest."""
        systems = set(self.segment.system_ids[list(rows)].tolist()) - {-1}
        return len(systems) > 1 and self.share(rows) > 0.5 + 1e-9

    def if_outvoted(self, rows: Sequence[int], grade: Grade) -> Grade | None:
        """On weak evidence, a check may only side with the majority."""
        return grade if self.share(rows) < 0.5 - 1e-9 else None

    def likeness(self, row: int, other: int) -> float:
        """From 0 to 1: how much of the one's text the other has."""
        return float(self.segment.character_ngrams.chrf(np.array([other]), np.array([row]), 10.0)[0, 0])
