"""Sentence pairs, from two files or from one with `source ||| target` or `source TAB target` lines."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.formats.part import plain_text
from combo.io.formats.sizes import common_size
from combo.io.formats.slips import Text, warn_of_slipped_rows
from combo.io.lines import Lines
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

SEPARATOR = "|||"
_NAMED = 5


class Tally:
    """The lines that have some fault: how many, and the first few."""

    def __init__(self, noun: str = "pair") -> None:
        self.noun = noun
        self.count = 0
        self.first: list[int] = []

    def add(self, lines: Iterable[int]) -> None:
        for line in lines:
            self.count += 1
            if self.count <= _NAMED:
                self.first.append(line)

    def merge(self, later: "Tally") -> None:
        self.count += later.count
        self.first = [*self.first, *later.first][:_NAMED]

    def __str__(self) -> str:
        if self.count == 1:
            return f"1 {self.noun} (line {self.first[0]})"
        rest = f" and {self.count - _NAMED:,} more" if self.count > _NAMED else ""
        return f"{self.count:,} {self.noun}s (lines {', '.join(map(str, self.first))}{rest})"


class Bitext:
    """(source, target) for every line, in place. Checked when made; can be read many times, in constant memory.

    Without `target`, the first file holds both sides. A line of it that cannot be split is an empty pair.
    """

    def __init__(
        self,
        source: AnyPath,
        target: AnyPath | None = None,
        encoding: str | None = None,
        first: int | None = None,
    ) -> None:
        if source == target == "-":
            raise ComboError(
                f"only one side can be standard input. Pipe `source {SEPARATOR} target` lines to -i -."
            )
        if target is None:
            self._files = [Lines(source, encoding, 2 * MAX_LINE_CHARACTERS)]
        else:
            self._files = [Lines(source, encoding), Lines(target, encoding)]
        self.name = " and ".join(lines.name for lines in self._files)
        self._size = line_count(self._files, first)
        if target is None:
            head = "\n".join(self._files[0].head())
            self._separator = "\t" if head.count("\t") > 2 * head.count(SEPARATOR) else SEPARATOR
            self._check_separators()
            sides = [Text(f"the {side} in {self.name}", "line") for side in ("source", "target")]
        else:
            sides = [Text(lines.name, "line", max(self._size - lines.filled, 0)) for lines in self._files]
        warn_of_slipped_rows(sides, self)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[tuple[str, str]]:
        sides = [islice(lines, self._size) for lines in self._files]
        return zip(sides[0], sides[1], strict=True) if len(sides) == 2 else map(self._split, sides[0])

    def _split(self, line: str) -> tuple[str, str]:
        sides = line.split(self._separator)
        return (sides[0].strip(" \t"), sides[1].strip(" \t")) if len(sides) == 2 else ("", "")

    def _check_separators(self) -> None:
        faulty = Tally()
        sound = 0
        for number, line in enumerate(islice(self._files[0], self._size), 1):
            if line.count(self._separator) == 1:
                sound += 1
            elif line.strip():
                faulty.add([number])
        mark = SEPARATOR if self._separator == SEPARATOR else "tab"
        remedy = f"Write `source {SEPARATOR} target`, or give the sides as two files with -s and -t."
        if faulty.count > sound:
            raise self._files[0].error(faulty.first[0], f"not exactly one {mark}, as on most lines. {remedy}")
        if faulty.count:
            warn(f"{self.name}: not exactly one {mark} in {faulty}, read as empty. {remedy}")


def line_count(files: Sequence[Lines], first: int | None) -> int:
    """How many lines to take from files that go line by line together."""
    for lines in files:
        if not len(lines) and any(other.filled for other in files):
            raise ComboError(f"{lines.name} is empty, but the file that goes with it is not. Make it again.")
    return common_size([plain_text(lines) for lines in files], ReadOptions(first=first).first)
