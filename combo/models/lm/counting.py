"""Counting n-grams in shards, and merging the shards into one table for each order.

A shard numbers its words alphabetically, so its sorted rows stay sorted under the numbering of the whole
text. Shards therefore need nothing from each other, and how the text is cut never shows in the result.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices
from combo.base.errors import ComboError
from combo.base.limits import MAX_LM_ORDER, MAX_LM_WORDS
from combo.base.progress import track
from combo.io.parallel import map_ordered, worker_count
from combo.io.spill import Scratch, Table
from combo.models.lm._counting import Merger, count_ngrams
from combo.models.lm.text import Faults, Piece, Text, no_words, pieces
from combo.models.lm.tokenizer import BEGIN, END, UNKNOWN, Tokenizer

SPECIAL = (UNKNOWN, BEGIN, END)
"""The first words of every vocabulary."""
UNKNOWN_ID, BEGIN_ID, END_ID = range(3)
ADJUSTED, RAW_COUNT, FIRST, SUFFIX, RANK = range(-5, 0)
"""The columns that follow the words in a merged table. _counting.pyi explains them."""

_BLOCK_ROWS = 1 << 15
_LARGEST_SHARD = 1 << 20
"""In characters; so its words can be numbered in 21 bits."""
_BYTES_PER_CHARACTER = 600
_BYTES_PER_WORKER = 64 << 20
_BYTES_PER_WORD = 300


class Shard(NamedTuple):
    vocabulary: list[str]
    rows: Indices
    faults: Faults


@dataclass(frozen=True)
class CountShard:
    order: int
    tokenizer: Tokenizer
    labels: Mapping[str, str] | None = None
    """What to count in place of each word."""

    def __call__(self, piece: Piece) -> Shard:
        text, faults = piece.numbered(self.tokenizer)
        if self.labels is not None:
            text = text.mapped(self.labels.__getitem__)
        vocabulary, places = _alphabetical([*SPECIAL, *text.vocabulary])
        symbols = places[len(SPECIAL) :][text.symbols]
        return Shard(vocabulary, count_ngrams(symbols, text.offsets, self.order), faults)


class Counts(NamedTuple):
    vocabulary: list[str]
    tables: list[Table]
    """For each order, from 1. Every block holds whole contexts."""
    faults: Faults


def check_order(order: int, flag: str = "--order") -> None:
    if not 2 <= order <= MAX_LM_ORDER:
        raise ComboError(f"{flag} must be from 2 to {MAX_LM_ORDER}, which is what kenlm loads, not {order}.")


def count(text: Text, task: CountShard, scratch: Scratch, jobs: int | None) -> Counts:
    workers = min(worker_count(jobs), scratch.memory // _BYTES_PER_WORKER)
    characters = min(scratch.memory // (workers * _BYTES_PER_CHARACTER), _LARGEST_SHARD)
    numbers = {word: number for number, word in enumerate(SPECIAL)}
    runs = Table(scratch, np.uint32, task.order + 1)
    faults = Faults()
    words = 0
    for shard in map_ordered(task, pieces(text, characters), workers):
        known = len(numbers)
        ids = np.array([numbers.setdefault(word, len(numbers)) for word in shard.vocabulary], np.uint32)
        scratch.free -= (len(numbers) - known) * _BYTES_PER_WORD
        runs.append(_renumbered(shard.rows, ids))
        faults.merge(shard.faults)
        words += int(shard.rows[:, -1].sum())
        if words > MAX_LM_WORDS:
            raise ComboError(
                f"the text is past the limit of {MAX_LM_WORDS:,} words. "
                "Train a model on each part, and join them with combo lm interpolate."
            )
    if not words:
        faults.report()
        raise no_words(text)
    vocabulary, places = _alphabetical(list(numbers))
    del numbers
    return Counts(vocabulary, _merge(runs, places, task.order, scratch), faults)


def _merge(runs: Table, places: Indices, order: int, scratch: Scratch) -> list[Table]:
    step = max(scratch.memory // 16 // len(runs.bounds) // (4 * order + 4), 64)

    def blocks(start: int, stop: int) -> Iterator[Indices]:
        for at in range(start, stop, step):
            yield _renumbered(runs.read(at, min(at + step, stop)), places)

    merger = Merger([blocks(*span) for span in pairwise(runs.bounds)], order, len(places))
    tables = [Table(scratch, np.uint32, n - ADJUSTED) for n in range(1, order + 1)]
    steps = range(0, len(runs), _BLOCK_ROWS)
    for _ in track(steps, "merging counts", len(steps)):
        for table, rows in zip(tables, merger.advance(_BLOCK_ROWS), strict=True):
            table.append(rows)
    runs.close()
    return tables


def _alphabetical(words: list[str]) -> tuple[list[str], Indices]:
    """The words with all but the special ones sorted, and the new place of each."""
    order = [*range(len(SPECIAL)), *sorted(range(len(SPECIAL), len(words)), key=words.__getitem__)]
    places = np.empty(len(words), np.uint32)
    places[order] = np.arange(len(words))
    return [words[number] for number in order], places


def _renumbered(rows: Indices, ids: Indices) -> Indices:
    changed = ids.take(rows, mode="clip")  # whole rows are quicker than all columns but one
    changed[:, -1] = rows[:, -1]
    return changed
