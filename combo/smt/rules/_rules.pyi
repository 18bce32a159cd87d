from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Indices, Matrix, Vector

_Links = Sequence[tuple[int, int]]

class RuleCounts:
    """The rules of one shard. See counts.hpp."""

    def __init__(self, extras: int = 0) -> None: ...
    def add(
        self,
        lhs: str,
        source: Sequence[str],
        target: Sequence[str],
        links: _Links,
        count: float = 1.0,
        extras: Sequence[float] = (),
    ) -> None: ...
    def run(self) -> bytes: ...

class LinkLexicon:
    """The empty word stands for no link."""

    def count(self, source: Sequence[str], target: Sequence[str], links: _Links, /) -> None: ...
    def state(self, source: str, target: str, probability: float, backward: bool = False) -> None: ...
    def probability(self, source: str, target: str, backward: bool = False) -> float: ...

class Merge:
    def __init__(
        self, read: Callable[[int, int], NDArray[np.uint8]], bounds: Sequence[int], width: int, chunk: int, /
    ) -> None: ...
    @property
    def done(self) -> bool: ...
    @property
    def consumed(self) -> int: ...

class Scoring:
    """The passes of marginals.hpp."""

    def __init__(self, extras: int, /) -> None: ...
    @property
    def width(self) -> int:
        """Of the records that by_target makes."""

    def count_of_counts(self) -> Vector: ...
    def by_target(self, merge: Merge, lexicon: LinkLexicon, size: int, /) -> bytes:
        """The next run, of about `size` bytes, sorted by source."""

    def by_source(self, merge: Merge, rules: int, /) -> Matrix:
        """The statistics of the next block."""

    def write(self, writer: TableWriter, values: NDArray[np.float32], rules: Indices, /) -> None:
        """Add these rules of the last block."""

class Importing:
    def __init__(self, columns: int, /) -> None: ...
    def add(
        self,
        lhs: str,
        source: Sequence[str],
        target: Sequence[str],
        links: _Links,
        values: Sequence[float],
        /,
    ) -> int:
        """Returns the bytes that are held."""

    def run(self) -> bytes: ...

class TableWriter:
    def __init__(self, columns: Sequence[str], /) -> None: ...
    def copy(self, merge: Merge, rules: int, /) -> None: ...
    def take(self) -> NDArray[np.uint32]: ...
    def finish(self) -> bytes: ...

class Walk:
    def __init__(self, data: NDArray[np.uint8], /) -> None: ...
    def next(self, wanted: int, /) -> list[tuple[Any, ...]]: ...

def describe(data: NDArray[np.uint8], /) -> tuple[int, str]:
    """The number of rules, and the columns' names with a line break after each."""
