"""An aligned corpus, as a training method sees it."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import TypeVar

import numpy as np

from combo.base.batching import batched_by_weight
from combo.base.progress import track
from combo.io.parallel import map_ordered
from combo.io.spill import Scratch, Table
from combo.smt.rules.counting import LinkLexicon
from combo.smt.source import Example

R = TypeVar("R")

SHARD_TOKENS = 10_000
"""Of both sides. Shards depend on the text alone, so that the number of workers cannot change a sum."""


class Shards:
    """Examples that wait for later passes, on disk if need be. Can be read many times."""

    def __init__(self, shards: Iterable[list[Example]], scratch: Scratch) -> None:
        self._table = Table(scratch, np.uint8)
        self._size = 0
        for shard in filter(None, shards):
            self._table.append(np.frombuffer(pickle.dumps(shard), np.uint8))
            self._size += len(shard)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Example]:
        return chain.from_iterable(pickle.loads(block.data) for block in self._table)

    def close(self) -> None:
        self._table.close()


class Aligned(Shards):
    """Where there are several alignments, each pair comes once for each."""

    def __init__(
        self, examples: Iterable[Example], scratch: Scratch, jobs: int | None, copies: int = 1
    ) -> None:
        super().__init__(batched_by_weight(examples, _tokens, SHARD_TOKENS), scratch)
        self.scratch, self.jobs, self.copies = scratch, jobs, copies
        self.classes: Callable[[str, int], Mapping[str, str]] = lambda side, number: {}
        """Given "source" or "target" and a number of classes, each word's class."""

    def count(self, extract: Callable[[list[Example]], R], label: str = "extracting rules") -> Iterator[R]:
        """extract(shard) for each, on the workers, in order. It must be picklable."""
        shards = (block.tobytes() for block in self._table)
        results = map_ordered(partial(_on_unpickled, extract), shards, self.jobs)
        return track(results, f"{label}, shards", len(self._table.bounds) - 1)

    @cached_property
    def lexicon(self) -> LinkLexicon:
        lexicon = LinkLexicon()
        for example in track(self, "counting links", len(self)):
            lexicon.count(example.source, example.target, example.links)
        return lexicon


def _tokens(example: Example) -> int:
    return len(example.source) + len(example.target)


def _on_unpickled(task: Callable[[list[Example]], R], shard: bytes) -> R:
    return task(pickle.loads(shard))
