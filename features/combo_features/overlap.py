"""What a translation shares with its source in spelling: cognates, names, and words left untranslated."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Indices, Mask, Matrix, Ragged, Vector
from combo_features.checks import Checks, count_changes, may_be_carried
from combo_features.hashing import look_up

_LONG_WORD = 4
"""In letters: as many as a stem holds."""


@dataclass(frozen=True)
class Overlap:
    """The words of each side that begin as one of the other side does, in four letters and without accents.

    Then the capitalised words of each side that have no such partner, and the lower-case words that were copied.
    """

    columns = tuple(
        f"overlap.{name}"
        for name in (
            *(f"{side}_{what}" for side in ("source", "target") for what in ("cognates", "lone_names")),
            *("copied", "copied_words"),
        )
    )
    word_columns = ("overlap.cognate", "overlap.copied")
    batched = True

    def __call__(self, segment: Segment) -> Matrix:
        batch = Batch.of(segment)
        columns: list[Vector] = []
        for side, marks in zip((batch.sources, batch), _marks(batch), strict=True):
            sentences = Ragged(side.spellings.offsets)
            long_words = np.maximum(sentences.sums(marks.long), 1)
            columns.append(sentences.sums(marks.long & marks.cognate) / long_words)
            columns.append(sentences.sums(marks.long & marks.capital & ~marks.cognate))
        copies = sentences.sums(marks.long & marks.copied & ~marks.capital)  # of the last side, the target
        return np.column_stack([*columns, copies / long_words, copies])

    def words(self, batch: Batch) -> Matrix:
        _, target = _marks(batch)
        return np.column_stack([target.cognate, target.copied]).astype(float)


class _Marks(NamedTuple):
    cognate: Mask
    long: Mask
    capital: Mask
    """Not counting the first word of a sentence."""
    copied: Mask


def _marks(batch: Batch) -> list[_Marks]:
    """For the tokens of the sources, and for those of the translations."""
    tokens, stems = batch.both, batch.stems
    owners = tokens.owners
    long = np.array([len(each) >= _LONG_WORD and each[0].isalpha() for each in stems.vocabulary], bool)
    capital = np.char.isupper(np.array(tokens.vocabulary, "U1"))[tokens.symbols]
    capital &= np.arange(len(owners)) > tokens.offsets[owners]
    stem_keys, keys = (owners % len(batch) << 32 | each.symbols for each in (stems, tokens))
    middle = tokens.offsets[len(batch)]
    sources, targets = slice(middle), slice(middle, None)
    return [
        _Marks(
            cognate=_among(stem_keys[side], stem_keys[other]),
            long=long[stems.symbols[side]],
            capital=capital[side],
            copied=_among(keys[side], keys[other]),
        )
        for side, other in ((sources, targets), (targets, sources))
    ]


def _among(keys: Indices, others: Indices) -> Mask:
    return look_up(keys, np.sort(others), np.ones(len(others))) > 0


@dataclass(frozen=True)
class Carried:
    """The numbers, tags and placeholders that the checks feature counts, for many segments at a time."""

    columns = Checks.columns[:-1]
    batched = True

    def __call__(self, segment: Segment) -> Matrix:
        batch = Batch.of(segment)
        values = np.zeros((len(batch), len(self.columns)))
        for row, pair in enumerate(zip(batch.sources.texts, batch.texts, strict=True)):
            if pair[0] and any(map(may_be_carried, pair)):
                count_changes(*pair, values[row])
        return values
