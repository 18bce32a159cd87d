"""An aligned corpus, as a training method sees it."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import Generic, TypeVar

import numpy as np

from combo.base.progress import track
from combo.io.parallel import map_ordered
from combo.io.spill import Scratch, Table
from combo.smt.rules.counting import LinkLexicon
from combo.smt.source import Example

T = TypeVar("T")
R = TypeVar("R")

SHARD_TOKENS = 10_000
"""Of both sides. Shards depend on the text alone, so that the number of workers cannot change a sum."""


class Shards(Generic[T]):
    """Lists of items that wait for a later pass, on disk if need be."""

    def __init__(self, shards: Iterable[list[T]], scratch: Scratch) -> None:
        self._table, self._size = Table(scratch, np.uint8), 0
        for shard in filter(None, shards):
            self._table.append(np.frombuffer(pickle.dumps(shard), np.uint8))
            self._size += len(shard)

    def __len__(self) -> int:
        """The number of items."""
        return self._size

    def __iter__(self) -> Iterator[T]:
        return chain.from_iterable(pickle.loads(block.data) for block in self._table)

    def map(self, task: Callable[[list[T]], R], jobs: int | None, label: str) -> Iterator[R]:
        """task(shard) for each, on the workers, in order."""
        results = map_ordered(partial(_opened, task), (block.tobytes() for block in self._table), jobs)
        return track(results, f"{label}, shards", len(self._table.bounds) - 1)

    def close(self) -> None:
        self._table.close()


class Aligned:
    """Can be read many times. Where there are several alignments, each pair comes once for each."""

    def __init__(
        self, examples: Iterable[Example], scratch: Scratch, jobs: int | None, copies: int = 1
    ) -> None:
        self._shards = Shards(_sharded(examples), scratch)
        self.scratch, self.jobs, self.copies = scratch, jobs, copies
        self.classes: Callable[[str, int], Mapping[str, str]] = lambda side, number: {}
        """Given "source" or "target" and a number of classes, each word's class."""

    def __len__(self) -> int:
        return len(self._shards)

    def __iter__(self) -> Iterator[Example]:
        return iter(self._shards)

    def count(self, extract: Callable[[list[Example]], R], label: str = "extracting rules") -> Iterator[R]:
        """extract(shard) for each, on the workers, in order. It must be picklable."""
        return self._shards.map(extract, self.jobs, label)

    @cached_property
    def lexicon(self) -> LinkLexicon:
        lexicon = LinkLexicon()
        for example in track(self, "counting links", len(self)):
            lexicon.count(example.source, example.target, example.links)
        return lexicon

    def close(self) -> None:
        self._shards.close()


def _sharded(examples: Iterable[Example]) -> Iterator[list[Example]]:
    shard, size = [], 0
    for example in examples:
        shard.append(example)
        size += len(example.source) + len(example.target)
        if size >= SHARD_TOKENS:
            yield shard
            shard, size = [], 0
    yield shard


def _opened(task: Callable[[list[T]], R], shard: bytes) -> R:
    return task(pickle.loads(shard))
