"""The rows and cells of CSV and TSV, however they are quoted."""

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import islice

from combo.base.errors import warn
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.formats.part import check_system_count
from combo.io.formats.table_layout import BadQuotes, Layout, Row, role_of, split_rows, trimmed
from combo.io.lines import Lines
from combo.io.rows import unguard

NOT_TEXT = re.compile(
    r"[-+−\d\s.,:/%$€£'\[\]()]*(?:[eE][-+]?\d+)?|#?n/?a|nan|null|-?inf|true|false", re.IGNORECASE
)
_WELL_QUOTED = re.compile(r'"(?:[^"]|"")*"')
ENGINE = "system:"
"""Begins the name of a column that is an engine's, whatever else the name suggests."""


class _Fit(IntEnum):
    """How well all the rows fit the header."""

    NONE = 0
    SHORT = 1
    FULL = 2
    """Every named column is there, but not always as many empty cells after them."""
    EXACT = 3


class Table:
    def __init__(self, lines: Lines, layout: Layout) -> None:
        self.lines, self.layout = lines, layout
        header = [unguard(name).strip() for name in layout.header]
        check_system_count(len(trimmed(header)) // 2, lines.name)
        self.names = [name or f"column{place}" for place, name in enumerate(header, 1)]
        self._unnamed = {name for name, given in zip(self.names, header, strict=True) if not given}
        for place, name in enumerate(self.names):
            if name in self.names[:place]:
                self.names[place] = f"{name} ({place + 1})"
        self.quoted = self._is_quoted()

    def rows(self, quoted: bool | None = None) -> Iterator[Row]:
        """The rows below the header. A line with nothing on it is one only in a table of one column."""
        start = self.layout.header_line
        quoted = self.quoted if quoted is None else quoted
        rows = split_rows(
            islice(self.lines, start - 1, None), self.layout.delimiter, quoted, start, self.layout.spaced
        )
        if self.layout.has_header:
            next(rows, None)
        wide = len(self.names) > 1
        for number, cells in rows:
            blank = len(cells) < 2 and "".join(cells).strip() in ("", "```")
            repeated = cells == self.layout.header and any(map(role_of, cells))  # Files were joined.
            if not (wide and (blank or repeated)):
                yield number, cells

    def check(self) -> tuple[list[str], set[str]]:
        """Go through every row. Returns the columns worth a look, and those of them that hold text."""
        width = len(self.names)
        worded, filled, short = set(), set(), 0
        try:
            for number, cells in self.rows():
                if len(trimmed(cells)) > width:
                    raise self.lines.error(
                        number,
                        f"{len(trimmed(cells)):,} cells, but the header has {width:,}. Put quotation marks "
                        f"around any text that holds {self.layout.delimiter!r}.",
                    )
                if len(cells) < len(trimmed(self.layout.header)) and trimmed(cells) and not short:
                    short = number
                for name, cell in zip(self.names, cells, strict=False):
                    if name not in worded and cell.strip():
                        filled.add(name)
                        if not NOT_TEXT.fullmatch(cell.strip()):
                            worded.add(name)
        except BadQuotes as error:
            raise self.lines.error(
                error.line,
                "a cell that opens with a quotation mark does not end with one, or is longer than the limit "
                f'of {MAX_LINE_CHARACTERS:,} characters. Inside a quoted cell, write " as "".',
            ) from None
        if short:
            warn(
                f"{self.lines.name}, line {short:,}: fewer cells than the header has. The missing ones "
                "count as empty; if a text was broken over two lines, put quotation marks around it."
            )
        title = [line for line in islice(self.lines, self.layout.header_line - 1) if re.search(r"\w", line)]
        if title and not title[-1].lower().lstrip('"').startswith("sep="):
            warn(f"{self.lines.name}: line {self.layout.header_line} is read as the header, below a title.")
        names = [name for name in self.names if name in worded or name not in self._unnamed]
        engines = {name for name in names if role_of(name) in (None, "text")}
        numeric = {name for name in filled - worded if not name.startswith(ENGINE)}
        # An engine may have written nothing. Numbers are its text only if the sources are numbers too.
        return names, set(names) - numeric if worded else engines

    def _is_quoted(self) -> bool:
        """CSV is quoted unless it cannot be. TSV often has bare quotation marks, so must show that it is."""
        if not any('"' in chunk for chunk in self.lines.chunks()):
            return False
        quoted, literal = self._fit(quoted=True), self._fit(quoted=False)
        if self.layout.delimiter != "\t":
            return quoted > _Fit.NONE or literal < _Fit.FULL
        return quoted > _Fit.NONE and (quoted > literal or self._looks_quoted())

    def _fit(self, quoted: bool) -> _Fit:
        width, named = len(self.names), len(trimmed(self.layout.header))
        fit = _Fit.EXACT
        try:
            for _, cells in self.rows(quoted):
                if len(trimmed(cells)) > width:
                    return _Fit.NONE
                if len(cells) != width:
                    fit = min(fit, _Fit.FULL if len(cells) >= named else _Fit.SHORT)
        except BadQuotes:
            return _Fit.NONE
        return fit

    def _looks_quoted(self) -> bool:
        header = next(islice(self.lines, self.layout.header_line - 1, None), "")
        if self.layout.has_header and header.startswith('"'):
            return True
        escaped = False
        for _, cells in self.rows(quoted=False):
            for cell in cells:
                if '"' in cell:
                    if not _WELL_QUOTED.fullmatch(cell):
                        return False
                    escaped |= any(mark in cell[1:-1] for mark in '"\r')
        return escaped
