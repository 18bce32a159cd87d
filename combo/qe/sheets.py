"""Files with several columns: the one table of all inputs, and a file of the user's own features."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from combo.base.errors import ComboError, listing
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.fields import Field, is_number
from combo.io.formats.names import extension
from combo.io.formats.table import Table
from combo.io.formats.table_layout import find_layout, trimmed
from combo.io.lines import Lines
from combo.io.rows import unguard

_USUAL_NAMES = {
    "source": r"(source|src|original)( ?(text|sentence|segment))?",
    "target": r"(machine )?translation|mt|target|tgt|hyp|hypothesis|output",
    "label": r"score|label|quality|rank|time|hter|effort|z mean",
    "post_edit": r"post ?edit(ed)?|pe",
    "tags": r"(word )?tags",
    "token_scores": r"token scores",
    "group": r"group|ranking",
}


class Sheet:
    """A CSV or TSV file with a header."""

    def __init__(self, path: str, encoding: str | None) -> None:
        lines = Lines(path, encoding, MAX_RECORD_CHARACTERS)
        layout = find_layout(lines.head(), "csv" if extension(path) == ".csv" else "tsv")
        self.name = lines.name
        if layout is None:
            len(lines)  # A binary file is better refused as that.
            raise ComboError(
                f"{self.name} seems to have no header row. Add one, such as source,translation,score."
            )
        self._table = Table(lines, layout)
        self.names = self._table.check()[0]
        filled = (count for count, (_, cells) in enumerate(self._table.rows(), 1) if trimmed(cells))
        self.size = max(filled, default=0)

    def find(self, name: str) -> str | None:
        return next((column for column in self.names if column.casefold() == name.casefold()), None)

    def usual(self, role: str, flag: str) -> str | None:
        """The column whose name says that it plays this role."""
        pattern = _USUAL_NAMES.get(role, "(?!)")
        found = [name for name in self.names if re.fullmatch(pattern, re.sub(r"[\s_.-]+", " ", name.lower()))]
        if len(found) > 1:
            raise ComboError(
                f"{self.name} has the columns {listing(found)}. Choose one, as in {flag} {found[0]}."
            )
        return found[0] if found else None

    def field(self, name: str) -> Field:
        place = self._table.names.index(name)

        def cells() -> Iterator[tuple[int, str]]:
            for line, row in islice(self._table.rows(), self.size):
                yield line, unguard(row[place]) if place < len(row) else ""

        return Field(f"{self.name}, column {name}", cells)


def feature_columns(path: str, encoding: str | None) -> tuple[dict[str, Field], int, int]:
    """Columns of numbers by name, the rows up to the last filled one, and all rows. A header is optional."""
    lines = Lines(path, encoding)
    first = next((line for line in lines.head() if line.strip()), "")
    # A lone comma between digits is a decimal one, except in a .csv file.
    commas = first.count(",") > 1 or "." in first or ", " in first or extension(path) == ".csv"
    marks = "\t;," if commas and not re.search(r"\d,\d+ +[-+]?\d+,\d", first) else "\t;"
    delimiter = next((mark for mark in marks if mark in first), None)
    if not re.fullmatch(r"[\s,;]*", first) and not any(
        is_number(c) for c in first.split(delimiter) if c.strip()
    ):
        sheet = Sheet(path, encoding)
        return {name: sheet.field(name) for name in sheet.names}, sheet.size, sheet.size
    width = max((len(trimmed(line.split(delimiter))) for line in lines.head()[:-1] or [first]), default=0)

    def cells(place: int) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(lines, 1):
            row = line.split(delimiter) if line.strip() else [""] * width
            if not len(trimmed(row)) <= width <= len(row):
                raise lines.error(number, f"{len(row):,} values, but other lines have {width:,}.")
            yield number, row[place]

    fields = {str(place + 1): Field(lines.name, partial(cells, place)) for place in range(width)}
    return fields, lines.filled, len(lines)
