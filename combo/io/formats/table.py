"""Reading CSV and TSV with a column for each engine."""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from itertools import islice

from combo.base.errors import ComboError, listing, warn
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.columns import Columns, assign_columns, role_of, survey_rows
from combo.io.formats.part import UNNAMED, Part, check_system_count
from combo.io.formats.table_layout import BadQuotes, Layout, Row, find_layout, split_rows, trimmed
from combo.io.lines import Lines
from combo.io.rows import unguard
from combo.options.reading import ReadOptions

NOT_TEXT = re.compile(
    r"[-+−\d\s.,:/%$€£'\[\]()]*(?:[eE][-+]?\d+)?|#?n/?a|nan|null|-?inf|true|false", re.IGNORECASE
)
_WELL_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_NO_ID = ("", "total", "sum", "mean", "average")
ENGINE = "system:"
"""Begins the name of a column that is an engine's, whatever else the name suggests."""


class _Fit(IntEnum):
    """How well all the rows fit the header."""

    NONE = 0
    SHORT = 1
    FULL = 2
    """Every named column is there, but not always as many empty cells after them."""
    EXACT = 3


def read_table(lines: Lines, format: str, options: ReadOptions) -> Part:
    layout = find_layout(lines.head(), format, options.header)
    if layout is None:
        len(lines)  # A binary file is better refused as that.
        raise ComboError(
            f"{lines.name} seems to have no header row. Add one, name the columns as in "
            "--header source,deepl,google, or pass --input-format text."
        )
    table = Table(lines, layout)
    names, textual = table.check()
    columns = assign_columns(lines.name, names, textual, options)
    if columns.unused:
        warn(f"{lines.name}: these columns are not translations and are left out: {listing(columns.unused)}.")
    if not (columns.systems or columns.references or "source" in columns.single):
        raise ComboError(f"{lines.name} has no column of translations, only: {listing(names)}.")
    columns.systems = {column: system.removeprefix(ENGINE) for column, system in columns.systems.items()}
    named_rows = list(columns.systems.values()) == [UNNAMED] and {"id", "system"} <= columns.single.keys()

    def rows() -> Iterator[Segment]:
        for _, cells in table.rows():
            cells += [""] * (len(table.names) - len(cells))
            row = dict(zip(table.names, map(unguard, cells), strict=False))
            if not _is_filler(row, columns):
                yield _segment(row, columns, named_rows)

    part = survey_rows(lines.name, rows, named_rows)
    # Spreadsheets add empty rows at the end, so those count only if other files call for them.
    return replace(part, padded=len(table.names) > 1)


def _is_filler(row: dict[str, str], columns: Columns) -> bool:
    """Whether a row is a gap, or gives units or totals. Only a table with ids shows that."""
    if "id" not in columns.single or row[columns.single["id"]].strip().lower() not in _NO_ID:
        return False
    texts = [*columns.systems, *columns.references, columns.single.get("source", "")]
    return not any(row.get(column, "").strip() for column in texts)


def _segment(row: dict[str, str], columns: Columns, named_rows: bool) -> Segment:
    single = {role: row[column] for role, column in columns.single.items()}
    hypotheses = [Hypothesis(row[column], system) for column, system in columns.systems.items()]
    if named_rows:
        hypotheses[0].system = single["system"].strip()
    if len(hypotheses) == 1 and re.fullmatch(
        r"-?\d+([.,]\d+)?([eE][-+]?\d+)?", single.get("score", "").strip()
    ):
        hypotheses[0].score = float(single["score"].replace(",", "."))
    references = [row[column] for column in columns.references]
    id, document = (single.get(role, "").strip() or None for role in ("id", "document"))
    return Segment(hypotheses, single.get("source"), references, id=id, document=document)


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
