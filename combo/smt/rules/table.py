"""The memory-mapped table of phrases or grammar rules. table.hpp is its native face."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.errors import ComboError
from combo.io.output import write_errors
from combo.io.spill import Scratch
from combo.smt.rules import _rules
from combo.smt.rules.runs import Runs, run_size

GAP = "\x1f"
"""A gap is a token spelled as this and its label, which is not empty."""
BLOCK = 20_000
"""Rules that are handled at once."""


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
        with self.checked():
            self.data = np.asarray(np.memmap(path, np.uint8, "r"))
            self._size, names = _rules.describe(self.data)
        self.columns = tuple(names.split("\n")[:-1])

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return RuleTable, (self.path,)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Rule]:
        walk = _rules.Walk(self.data)
        while True:
            with self.checked():
                rules = walk.next(BLOCK)
            if not rules:
                return
            yield from starmap(Rule, rules)

    @contextmanager
    def checked(self) -> Iterator[None]:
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
