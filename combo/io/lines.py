"""The lines of a text file, however it was saved."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from combo.base.errors import ComboError
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.binary import Bytes
from combo.io.encoding import binary_file, choose_encoding, decode
from combo.options.shared import AnyPath


class Lines:
    """Decoded lines without their ends, from a path or `-`. Can be read many times, in constant memory.

    Only LF ends a line, with any CRs before it; a file that has no LF at all is split on CR. `len()` reads
    the whole file once, and so raises whatever iterating would.
    """

    def __init__(
        self, path: AnyPath, encoding: str | None = None, longest: int = MAX_LINE_CHARACTERS
    ) -> None:
        self._data = Bytes(path)
        self.name = self._data.name
        self.encoding = choose_encoding(self._data, encoding)
        self.longest = longest
        """The most characters allowed in a line."""

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.blocks())

    def __len__(self) -> int:
        return self._counts[0]

    @property
    def filled(self) -> int:
        """The number of lines up to the last that is not blank."""
        return self._counts[1]

    def chunks(self) -> Iterator[str]:
        """The text as it stands, in pieces that end anywhere."""
        return decode(self._data, self.encoding)

    def head(self) -> list[str]:
        """The first few lines, for telling the format. The last may be cut short."""
        text = next(self.chunks())
        return [line.rstrip("\r") for line in text.split("\n" if "\n" in text else "\r", 200)[:200]]

    def blocks(self) -> Iterator[list[str]]:
        """The lines, many at a time."""
        end = self._line_end
        done, rest = 0, ""
        for chunk in self.chunks():
            text = rest + chunk
            if "\0" in chunk:
                raise binary_file(self.name, done + text.count(end, 0, text.index("\0")) + 1)
            lines = text.split(end)
            rest = lines.pop()
            if "\r" in text:
                lines = [line.rstrip("\r") for line in lines]
            if len(text) > self.longest:
                self._check_lengths([*lines, rest.removesuffix("\r")], done)
            done += len(lines)
            yield lines
        if rest := rest.rstrip("\r"):
            yield [rest]

    def error(self, line: int, problem: str) -> ComboError:
        """The error for a fault on a line, counted from 1."""
        return ComboError(f"{self.name}, line {line:,}: {problem}")

    def _check_lengths(self, lines: list[str], done: int) -> None:
        for number, line in enumerate(lines, done + 1):
            if len(line) > self.longest:
                raise self.error(
                    number,
                    f"longer than the limit of {self.longest:,} characters. Put one segment on each line, "
                    "in every file alike.",
                )

    @cached_property
    def _line_end(self) -> str:
        unbroken = 0
        for chunk in self.chunks():
            unbroken = 0 if "\r" in chunk else unbroken + len(chunk)
            if "\n" in chunk:
                return "\n"
            if unbroken > self.longest:
                break
        return "\r"

    @cached_property
    def _counts(self) -> tuple[int, int]:
        count = filled = 0
        for lines in self.blocks():
            last = len(lines)
            while last and not lines[last - 1].strip():
                last -= 1
            if last:
                filled = count + last
            count += len(lines)
        return count, filled


class LinesOfText(Lines):
    """Those of a text in memory, for a parser that reads files."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.longest, self._text = name, len(text), text

    def chunks(self) -> Iterator[str]:
        return iter([self._text])
