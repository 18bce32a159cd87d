"""Tables that stay in memory while a shared allowance lasts, and move to nameless temporary files after."""

import mmap
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import pairwise
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from combo.base.arrays import Indices
from combo.base.errors import ComboError

DEFAULT_MEMORY = 1 << 30
LEAST_MEMORY = 200 << 20
_OVERHEAD = 80 << 20
"""The interpreter and its libraries."""
_WINDOW = 1 << 23
"""The bytes of a file that are mapped at a time."""


class Scratch(ExitStack):
    """The allowance. Leaving the block closes the files."""

    def __init__(self, memory: int) -> None:
        super().__init__()
        if memory < LEAST_MEMORY:
            raise ComboError(f"--memory must be at least {LEAST_MEMORY >> 20}M.")
        self.memory = memory
        self.free = memory // 2 - _OVERHEAD  # the other half is for the workers and the blocks in hand


class Table:
    """Rows of numbers, added a block at a time."""

    def __init__(self, scratch: Scratch, dtype: DTypeLike, *row_shape: int) -> None:
        self._scratch = scratch
        self._row = np.dtype((dtype, row_shape))
        self._data = bytearray()
        self._file: IO[bytes] | None = None
        self.bounds = [0]
        """Where each block begins, and where the last ends."""

    def __len__(self) -> int:
        return self.bounds[-1]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        """The blocks, as they were added."""
        return (self.read(start, stop) for start, stop in pairwise(self.bounds))

    def append(self, rows: NDArray[Any]) -> None:
        if not len(rows):
            return
        data = np.ascontiguousarray(rows, self._row.base).data.cast("B")
        self.bounds.append(len(self) + len(rows))
        if self._file is None and len(data) <= self._scratch.free:
            self._scratch.free -= len(data)
            self._data += data
            return
        try:
            if self._file is None:
                self._file = self._scratch.enter_context(tempfile.TemporaryFile(prefix="combo-", buffering=0))  # noqa: SIM115
                _write(self._file, memoryview(self._data))
                self._release()
            _write(self._file, data)
        except OSError as error:
            raise ComboError(
                f"cannot write counts to {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with room for them, or raise --memory."
            ) from None

    def read(self, start: int, stop: int) -> NDArray[Any]:
        size = self._row.itemsize
        if self._file is None:
            return np.frombuffer(self._data, self._row, stop - start, start * size)
        return np.frombuffer(os.pread(self._file.fileno(), (stop - start) * size, start * size), self._row)

    def take(self, places: Indices) -> NDArray[Any]:
        """Single numbers from anywhere in a table of one dimension."""
        if self._file is None:
            return self.read(0, len(self))[places]
        size, values = self._row.itemsize, np.empty(len(places), self._row)
        span = _WINDOW // size
        windows = places // span
        for window in np.flatnonzero(np.bincount(windows)).tolist():
            length = min(span, len(self) - window * span) * size
            inside = np.flatnonzero(windows == window)
            with mmap.mmap(self._file.fileno(), length, prot=mmap.PROT_READ, offset=window * _WINDOW) as view:
                values[inside] = np.frombuffer(view, self._row)[places[inside] - window * span]
        return values

    def close(self) -> None:
        """Give back the memory or the disk."""
        self._release()
        if self._file is not None:
            self._file.close()

    def _release(self) -> None:
        self._scratch.free += len(self._data)
        self._data = bytearray()


def _write(file: IO[bytes], data: memoryview) -> None:
    while data:
        data = data[file.write(data) :]
