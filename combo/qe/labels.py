"""The kinds of label, and those that are worked out from post-edits, tags and rankings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.base.errors import ComboError, unknown
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.base.text.tokens import spans
from combo.core.metrics._ter import edits
from combo.core.metrics.ter import ter_links
from combo.qe.batch import Batch, Row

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
        told = (
            kind
            for kind, told in _TELLING_NAMES.items()
            if any(re.fullmatch(told, word) for word in words[-2:])
        )
        return cls("score" if {"score", "scores"} & set(words) else next(told, "score"))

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
        own, row.label = row.label, None
        if own is not None and own >= 0 and len(ranks) > 1:
            row.label = (sum((own < rank) + (own == rank) / 2 for rank in ranks) - 0.5) / (len(ranks) - 1)
    return ranking


def hter(tokens: Sequence[str], edited: Sequence[str]) -> float:
    """TER's edits for each token of the post-edit, in lower case, and at most 1."""
    pair = Numbered.of([tokens, edited]).mapped(fold)
    count = edits(pair.symbols, pair.offsets, np.array([0]), np.array([1]))[0, 0]
    return min(float(count) / max(len(edited), 1), 1.0)


def bad_tokens(batch: Batch) -> tuple[Mask, Mask]:
    """For each token of the batch, whether it is BAD, and whether that is known."""
    marks = np.concatenate([_marks(row) for row in batch.rows])
    return marks > 0, marks >= 0


def _marks(row: Row) -> Indices:
    if row.tags:
        return np.array(row.tags, int)[spaced_words(row.hypothesis.text, row.tokens)]
    if row.post_edit is None:
        return np.full(len(row.tokens), -1)
    return 1 * ~partners_in_post_edit(row)[1]


def partners_in_post_edit(row: Row) -> tuple[Indices, Mask]:
    """For each token, the place of the one that TER keeps or puts for it, or -1; and whether it is kept."""
    pair, size = Numbered.of([row.tokens, row.edited]).mapped(fold), len(row.tokens)
    partners = ter_links(pair)[1, :size]
    return np.maximum(partners - size, -1), (partners >= 0) & (pair.symbols[partners] == pair.symbols[:size])


def token_starts(text: str, tokens: Sequence[str]) -> list[int]:
    return [start for start, _ in spans(text, tokens)]


def spaced_words(text: str, tokens: Sequence[str]) -> Indices:
    """For each token, the place in text.split() of the word in which it starts."""
    starts = token_starts(text, text.split())
    return np.searchsorted(starts, token_starts(text, tokens), side="right").clip(1) - 1
