"""The memory-mapped table of phrases or grammar rules. table.hpp is its native face."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.errors import ComboError
from combo.base.progress import track
from combo.io.output import write_errors
from combo.io.spill import Scratch, Table
from combo.smt.rules import _rules

GAP = "\x1f"
"""A gap is a token spelled as this and its label, which is not empty."""
CONTROL = re.compile("[\1\x1f]")
"""The characters that tables reserve."""
MOST_SYMBOLS = 250
"""On one side of a rule."""
BLOCK = 20_000
"""Rules that are handled at once."""
_PROGRESS_STEPS = 100


class Rule(NamedTuple):
    lhs: str
    """A plain label; empty for a phrase."""
    source: Sequence[str]
    target: Sequence[str]
    links: Sequence[tuple[int, int]]
    """(source place, target place). Each gap has one link, to its partner."""
    values: Sequence[float]


class RuleTable:
    """Opens at once, whatever its size. Rules with one source side come together."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._checked():
            self.data = np.asarray(np.memmap(path, np.uint8, "r"))
            self._size, names = _rules.describe(self.data)
        self.columns = tuple(names.split("\n")[:-1])

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Rule]:
        walk = _rules.Walk(self.data)
        while True:
            with self._checked():
                rules = walk.next(BLOCK)
            if not rules:
                return
            yield from starmap(Rule, rules)

    def places(self, names: Sequence[str]) -> list[int]:
        """Of the columns that a model's manifest names."""
        if missing := [name for name in names if name not in self.columns]:
            raise ComboError(
                f"{self.path} has no column {missing[0]}. Restore the model from a copy, or train it again."
            )
        return list(map(self.columns.index, names))

    def features(self, names: Sequence[str]) -> list[str | None]:
        """For each column, its name if it is among these."""
        places = self.places(names)
        return [name if place in places else None for place, name in enumerate(self.columns)]

    @contextmanager
    def _checked(self) -> Iterator[None]:
        """Around native code that reads the table."""
        try:
            yield
        except ValueError as error:
            raise ComboError(
                f"{self.path} is damaged or cut short. Restore it from a copy, or make it again."
            ) from error


def write_rules(path: Path, columns: Sequence[str], rules: Iterable[Rule], scratch: Scratch) -> None:
    """The rules may come in any order, which those with one source side keep. A malformed one is a ValueError."""
    runs = Runs(_sorted(rules, len(columns), run_size(scratch)), len(columns), scratch)
    write_table(
        path, columns, runs.drain("writing the table"), lambda writer, merge: writer.copy(merge, BLOCK)
    )


def write_table(
    path: Path,
    columns: Sequence[str],
    merges: Iterable[_rules.Merge],
    step: Callable[[_rules.TableWriter, _rules.Merge], None],
) -> None:
    """Each step gives the writer some rules."""
    writer = _rules.TableWriter(columns)
    with write_errors(str(path)), path.open("wb") as file:
        for merge in merges:
            step(writer, merge)
            file.write(writer.take().data)
        header = writer.finish()
        file.write(writer.take().data)
        file.seek(0)
        file.write(header)


def _sorted(rules: Iterable[Rule], columns: int, size: int) -> Iterator[bytes]:
    importing = _rules.Importing(columns)
    for rule in rules:
        if importing.add(*rule) >= size:
            yield importing.run()
    yield importing.run()


def run_size(scratch: Scratch) -> int:
    """The bytes to sort at once. Sorting needs as much again, and so does handing the run over."""
    return min(scratch.memory // 24, 1 << 26)


class Runs:
    """Sorted runs of records, kept in memory while the allowance lasts and on disk after."""

    def __init__(self, runs: Iterable[bytes], width: int, scratch: Scratch) -> None:
        self._table = Table(scratch, np.uint8)
        for run in runs:
            self._table.append(np.frombuffer(run, np.uint8))
        chunk = min(max(scratch.memory // 16 // len(self._table.bounds), 1 << 12), 1 << 18)
        self._merge = _rules.Merge(self._table.read, self._table.bounds, width, chunk)

    def drain(self, label: str) -> Iterator[_rules.Merge]:
        """The merge, again and again until the caller has taken all its records; with progress."""
        for step in track(range(1, _PROGRESS_STEPS + 1), label, _PROGRESS_STEPS):
            while not self._merge.done and self._merge.consumed * _PROGRESS_STEPS <= step * len(self._table):
                yield self._merge
        self._table.close()
