"""The kinds of label, and those that are worked out from post-edits, tags and rankings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import ComboError, unknown
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.core.metrics.ter import pairwise_ter
from combo.qe.batch import Row

KINDS = ("score", "error", "time", "rank")
_TELLING_NAMES = {"error": "h?ter|errors?", "time": "times?|seconds", "rank": "ranks?"}


@dataclass(frozen=True)
class Scale:
    """What the labels mean: with `score` higher is better, and with the others lower.

    Ranks are learned and predicted as the share of its rivals that a translation beats, so higher is better.
    """

    kind: str

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown("kind of label", self.kind, KINDS)

    @classmethod
    def named(cls, name: str) -> "Scale":
        """What a file or column of this name holds."""
        words = re.findall("[a-z]+", name.lower())
        if not {"score", "scores"} & set(words):
            for kind, pattern in _TELLING_NAMES.items():
                if any(re.fullmatch(pattern, word) for word in words[-2:]):
                    return cls(kind)
        return cls("score")

    @property
    def sign(self) -> int:
        """1 if a higher estimate is better, else -1."""
        return 1 if self.kind in ("score", "rank") else -1

    def learned(self, labels: Vector) -> Vector:
        """Times are skewed, and their errors grow with them, so their logarithms are learned."""
        return np.log1p(labels) if self.kind == "time" else labels

    def shown(self, values: Vector) -> Vector:
        return np.expm1(values) if self.kind == "time" else values


def labelled(rows: Iterable[Row], scale: Scale, given: bool) -> Iterator[Row]:
    """The rows with the label that is learned, or None. Unless labels are `given`, it is an error rate."""
    if scale.kind == "rank":
        for _, ranking in groupby(rows, lambda row: id(row.segment)):
            yield from _with_wins(list(ranking))
        return
    for row in rows:
        if not given and row.post_edit is not None:
            row.label = hter(row.tokens, row.edited)
        elif not given and row.tags:
            row.label = sum(row.tags) / len(row.tags)
        elif scale.kind == "time" and row.label is not None and row.label < 0:
            raise ComboError(
                f"segment {row.index + 1:,} has the time {row.label:g}. Leave unknown times blank."
            )
        yield row


def _with_wins(ranking: list[Row]) -> list[Row]:
    """A tie is half a win. A negative rank is a blank, as in WMT's files."""
    ranks = [row.label for row in ranking if row.label is not None and row.label >= 0]
    for row in ranking:
        if row.label is None or row.label < 0 or len(ranks) < 2:
            row.label = None
            continue
        wins = sum(row.label < rank for rank in ranks)
        ties = ranks.count(row.label) - 1
        row.label = (wins + ties / 2) / (len(ranks) - 1)
    return ranking


def hter(tokens: Sequence[str], edited: Sequence[str]) -> float:
    """TER's edits for each token of the post-edit, in lower case, and at most 1."""
    pair = Numbered.of([tokens, edited]).mapped(fold)
    return min(float(pairwise_ter(pair, np.array([0]), np.array([1]))[0, 0]), 1.0)
