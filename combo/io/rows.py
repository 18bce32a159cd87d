"""Writing CSV and TSV in which text stays text when a spreadsheet opens it."""

import re
from collections.abc import Iterable
from typing import TextIO

from combo.io.output import format_number

Cell = str | float | None

_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


class RowWriter:
    """Writes rows. A text that could start a formula gets an apostrophe before it, which reading removes."""

    def __init__(self, stream: TextIO, delimiter: str = "\t") -> None:
        self._stream = stream
        self._delimiter = delimiter
        # The csv module leaves a lone CR unquoted before Python 3.13 when rows end in LF.
        self._needs_quotes = re.compile(f'["\r\n{re.escape(delimiter)}]').search

    def write(self, cells: Iterable[Cell], quoted: bool = False) -> None:
        """Write one row; numbers stay numbers. `quoted` puts quotes even around texts that need none."""
        self._stream.write(self._delimiter.join(self._format(cell, quoted) for cell in cells) + "\n")

    def _format(self, cell: Cell, quoted: bool) -> str:
        if not isinstance(cell, str):
            return "" if cell is None else format_number(cell)
        if _FORMULA.match(cell):
            cell = f"'{cell}"
        return '"' + cell.replace('"', '""') + '"' if quoted or self._needs_quotes(cell) else cell


def unguard(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
