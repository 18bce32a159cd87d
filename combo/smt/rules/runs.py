"""Sorted runs of records, kept in memory while the allowance lasts and on disk after."""

from collections.abc import Iterable, Iterator

import numpy as np

from combo.base.progress import track
from combo.io.spill import Scratch, Table
from combo.smt.rules._rules import Merge

_STEPS = 100


def run_size(scratch: Scratch) -> int:
    """The bytes to sort at once. Sorting needs as much again, and so does handing the run over."""
    return min(scratch.memory // 24, 1 << 26)


class Runs:
    def __init__(self, runs: Iterable[bytes], width: int, scratch: Scratch) -> None:
        self._table = Table(scratch, np.uint8)
        for run in runs:
            self._table.append(np.frombuffer(run, np.uint8))
        chunk = min(max(scratch.memory // 16 // len(self._table.bounds), 1 << 12), 1 << 18)
        self._merge = Merge(self._table.read, self._table.bounds, width, chunk)

    def drain(self, label: str) -> Iterator[Merge]:
        """The merge, again and again until the caller has taken all its records; with progress."""
        for step in track(range(1, _STEPS + 1), label, _STEPS):
            while not self._merge.done and self._merge.consumed * _STEPS <= step * len(self._table):
                yield self._merge
        self._table.close()
