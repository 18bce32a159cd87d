"""What a translation shares with its source in spelling: cognates, names, and words left untranslated."""

import re
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix
from combo.base.text.normalize import normalize
from combo.core.segment import Segment
from combo.qe.batch import Batch, reduced
from combo.qe.hashing import look_up
from combo.qe.stems import LETTERS
from combo_features.checks import Checks, count_changes, kept_items

_MAY_BE_KEPT = re.compile(r"[<{$%&\d]")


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
        batch, columns = Batch.of(segment), []
        for side, (shared, long, capital, copied) in zip((batch.sources, batch), _marks(batch), strict=True):
            offsets = side.spellings.offsets
            words = np.maximum(reduced(np.add, long, offsets), 1)
            columns += [
                reduced(np.add, long & shared, offsets) / words,
                reduced(np.add, long & capital & ~shared, offsets),
            ]
            copies = reduced(np.add, long & copied & ~capital, offsets)
        return np.column_stack([*columns, copies / words, copies])

    def words(self, batch: Batch) -> Matrix:
        return np.column_stack(_marks(batch)[1][::3]).astype(float)


def _marks(batch: Batch) -> list[list[Mask]]:
    """For each side's tokens: has a cognate, is a long word, is capitalised inside the sentence, is copied."""
    tokens, stems = batch.both, batch.stems
    owners, middle = tokens.owners, tokens.offsets[len(batch)]
    long = np.array([len(each) == LETTERS and each[0].isalpha() for each in stems.vocabulary], bool)
    capital = np.char.isupper(np.array(tokens.vocabulary, "U1"))[tokens.symbols]
    capital &= np.arange(len(owners)) > tokens.offsets[owners]
    stem_keys, keys = (owners % len(batch) << 32 | each.symbols for each in (stems, tokens))
    sides = slice(middle), slice(middle, None)
    return [
        [
            _among(stem_keys[own], stem_keys[other]),
            long[stems.symbols[own]],
            capital[own],
            _among(keys[own], keys[other]),
        ]
        for own, other in (sides, sides[::-1])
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
            if pair[0] and _MAY_BE_KEPT.search("".join(pair)):
                wanted, found = (kept_items(normalize(text)) for text in pair)
                count_changes(wanted, found, values[row])
        return values
