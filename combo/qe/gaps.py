"""Omissions: OK and BAD for the gap before each token, and for the one that ends a translation."""

from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.qe.batch import Batch, Row
from combo.qe.labels import partners_in_post_edit, token_starts
from combo.qe.tagger import UNKNOWN, Tagger


class Omission(NamedTuple):
    start: int
    """The place in the translation of the character before which something is missing."""
    chance: float


def gap_starts(row: Row) -> list[int]:
    return [*token_starts(row.hypothesis.text, row.tokens), len(row.hypothesis.text)]


def bad_gaps(batch: Batch) -> tuple[Mask, Mask]:
    """For each gap of the batch, whether it is BAD, and whether that is known."""
    marks = np.concatenate([_marks(row) for row in batch.rows])
    return marks > 0, marks >= 0


def _marks(row: Row) -> Indices:
    """What a post-edit adds belongs after the token that stands for the last word before it."""
    if row.gaps:
        tags = dict(zip(_spaced_starts(row.hypothesis.text), row.gaps, strict=True))
        return np.array([tags.get(start, -1) for start in gap_starts(row)], int)
    if row.post_edit is None:
        return np.full(len(row.tokens) + 1, -1)
    owners = {partner: place for place, partner in enumerate(partners_in_post_edit(row)[0].tolist())}
    marks, gap = np.zeros(len(row.tokens) + 1, int), 0
    for place in range(len(row.edited)):
        if place in owners:
            gap = owners[place] + 1
        else:
            marks[gap] = 1
    return marks


def gap_inputs(words: Matrix, batch: Batch, estimates: Vector) -> Matrix:
    """The features of the tokens on either side of each gap, and of its sentence."""
    own, tokens = np.nan_to_num(words, nan=UNKNOWN).astype(np.float32), batch.spellings
    sides = (np.insert(own, edges, UNKNOWN, axis=0) for edges in (tokens.offsets[:-1], tokens.offsets[1:]))
    shortness = (batch.sources.lengths + 1) / (batch.lengths + 1)
    sentence = np.column_stack([estimates, batch.lengths, shortness]).astype(np.float32)
    return np.hstack([*sides, np.repeat(sentence, tokens.lengths + 1, axis=0)])


def omissions(tagger: Tagger, words: Matrix, batch: Batch, estimates: Vector) -> list[tuple[Omission, ...]]:
    """For each row, its BAD gaps. A tagger that learned from words between spaces marks none inside a word."""
    chances = tagger.chances(gap_inputs(words, batch, estimates))
    found = []
    for row, own in zip(
        batch.rows, np.split(chances, (batch.spellings.lengths + 1).cumsum()[:-1]), strict=True
    ):
        starts = gap_starts(row)
        allowed = set(_spaced_starts(row.hypothesis.text) if tagger.spaced else starts)
        gaps = map(Omission, starts, own.tolist())
        found.append(tuple(gap for gap in gaps if gap.chance >= tagger.threshold and gap.start in allowed))
    return found


def spaced_gaps(text: str, found: tuple[Omission, ...]) -> list[bool]:
    """For the gap before each word between spaces, and the last. One inside a word counts for the next."""
    starts = _spaced_starts(text)
    return np.isin(np.arange(len(starts)), np.searchsorted(starts, [each.start for each in found])).tolist()


def _spaced_starts(text: str) -> list[int]:
    return [*token_starts(text, text.split()), len(text)]
