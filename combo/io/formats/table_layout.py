"""Finding a table's delimiter, its header and what that names, and cutting its lines into cells."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from combo.base.errors import warn

_REMARKS = r"notes?|comments?|remarks?|issues"
_ROLES = {
    "source": r"(source|src|original)( ?(text|sentence|segment))?( \(.*\))?|input"
    r"|quelle|(quell|ausgangs)text|texte source|(texto )?(fuente|origen)|источник|оригинал|исходный текст|原文|원문",
    "reference": r"(references?|refs?)( ?(text|translation))?( ?\d+| [a-z]| \(.*\))?|ref[a-d]|gold|human",
    "target": r"(target|tgt|trg)( ?text)?",
    "id": r"((seg|segment|sent|sentence|line) ?)?id|index|idx|#|no|line|key",
    "document": r"(doc|document)( ?(id|name))?",
    "domain": r"domain",
    "system": r"(system|engine|model)( ?(id|name))?|sysid",
    "score": r"score",
    "language": r"language|lang|(target|tgt|trg) ?lang(uage)?",
    "text": r"text|translations?|(translated|translation|generated) ?text"
    r"|hyp|hypothesis|mt|output|prediction",
    "note": rf"{_REMARKS}|context|genre|date|timestamp|url|status|confidence|margin|risk|rank|lp"
    r"|(dataset|collection) ?id|prompt instruction|video|screenshot"
    r"|(source|src|detected source) ?lang(uage)?",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items()))
_DELIMITERS = {"csv": ",;\t|", "tsv": "\t,;"}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_ONE_WORD = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)
_TITLE_ROWS = 12
_KEY_ROLES = ("source", "reference", "id", "text", "target")
_CR = "\ud800"
"""Stands in for a CR inside a line, at which the csv module would end the row. No decoded text holds it."""

Row = tuple[int, list[str]]
"""The line on which a row starts, from 1, and its cells."""


def role_of(name: str) -> str | None:
    """What a column of this name usually holds; None if it is presumably an engine."""
    match = _ROLE.fullmatch(re.sub(r"[\s_.-]+", " ", name.lower()).strip())
    return match.lastgroup if match else None


def describes_context(name: str) -> bool:
    """Whether a column of notes says where the source is used."""
    return bool(re.fullmatch(r"notes?|comments?|context", name.strip().lower()))


def is_remark(name: str) -> bool:
    """Whether the name is one that nobody gives to an engine."""
    return bool(re.fullmatch(_REMARKS, name.strip().lower()))


class Layout(NamedTuple):
    delimiter: str
    header_line: int
    """From 1. Where the user gave the header, the line on which the rows start."""
    header: list[str]
    has_header: bool = True

    @property
    def spaced(self) -> bool:
        """Whether a space follows every delimiter, as in a table typed by hand."""
        return len(self.header) > 1 and all(name.startswith(" ") for name in self.header[1:])


class BadQuotes(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def split_rows(
    lines: Iterable[str], delimiter: str, quoted: bool, start: int = 1, spaced: bool = False
) -> Iterator[Row]:
    """Rows whose cells may be `quoted`, or else in which a quotation mark is like any other character."""
    if not quoted:
        for number, line in enumerate(lines, start):
            cells = line.split(delimiter) if line else []
            yield number, [cell.lstrip(" ") for cell in cells] if spaced else cells
        return
    import csv

    reader = csv.reader(
        (line.replace("\r", _CR) + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=spaced,
        strict=True,
    )
    number = start
    try:
        for cells in reader:
            yield number, [cell.replace(_CR, "\r") for cell in cells]
            number = start + reader.line_num
    except csv.Error:
        raise BadQuotes(number) from None


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def find_layout(head: Sequence[str], format: str, header: Sequence[str] = ()) -> Layout | None:
    """The delimiter and header that the most rows agree with; None if no row looks like a header."""
    declared = _DECLARED.fullmatch(head[0]) if head else None
    skipped = int(declared is not None)
    best: tuple[tuple[bool, bool, float], Layout] | None = None
    for delimiter in declared[1] if declared and declared[1] != '"' else _DELIMITERS[format]:
        rows = _sample(head[skipped:], delimiter, skipped + 1)
        if not header and len(rows) > 1:
            rows[0] = rows[0][0], _rejoined(rows[0][1], delimiter, len(rows[1][1]))
        place = -1 if header else _header_place(rows)
        if place is None:
            continue
        layout = (
            Layout(delimiter, skipped + 1, list(header), False) if header else Layout(delimiter, *rows[place])
        )
        width = len(trimmed(layout.header))
        body = [cells for _, cells in rows[place + 1 :]]
        fit = sum(len(trimmed(cells)) <= width <= len(cells) for cells in body) / len(body) if body else 1.0
        merit = (width > 1 and _names_roles(layout.header), width > 1 and (fit >= 0.5 or place == 0), fit)
        if best is None or merit > best[0]:
            best = merit, layout
    return best[1] if best else None


def looks_like_table(head: Sequence[str], delimiter: str) -> bool:
    """Whether a file has a telling header and rows that all fit it."""
    split = (line.split(delimiter) for line in head[:_TITLE_ROWS] if delimiter in line)
    if not any(_names_roles([cell.strip('"') for cell in cells]) for cells in split):
        return False
    rows = _sample(head, delimiter, 1)
    if len(rows) > 1:
        rows[0] = rows[0][0], _rejoined(rows[0][1], delimiter, len(rows[1][1]))
    place = _header_place(rows)
    if place is None or not _names_roles(header := rows[place][1]):
        return False
    body = [cells for _, cells in rows[place + 1 :]]
    if head[-1] and len(body) > 1:
        body.pop()  # The head may end in the middle of it.
    prose = any(cell.startswith(" ") for cell in header)
    return bool(body) and not prose and all(len(cells) == len(header) for cells in body)


def warn_of_tabs(head: Sequence[str], name: str) -> None:
    """For plain text that may be a table whose header tells nothing."""
    tabs = {line.count("\t") for line in head[:-1]}
    if len(head) > 3 and len(tabs) == 1 and tabs != {0} and _could_be_header(trimmed(head[0].split("\t"))):
        warn(
            f"{name} has tabs on every line but is read as plain text. For a table, pass --input-format tsv."
        )


def _rejoined(cells: list[str], delimiter: str, width: int) -> list[str]:
    """With the names whole that a delimiter in brackets cut, as in `DeepL (formal, v2)`, if the row then fits."""
    names: list[str] = []
    for cell in cells:
        if names and names[-1].count("(") > names[-1].count(")"):
            names[-1] += delimiter + cell
        else:
            names.append(cell)
    return names if len(names) == width else cells


def _sample(head: Sequence[str], delimiter: str, start: int) -> list[Row]:
    """The first rows that are not blank, read with or without quoting, whichever is more regular."""
    readings = []
    for quoted in (True, False):
        rows: list[Row] = []
        with suppress(BadQuotes):
            rows.extend(row for row in split_rows(head, delimiter, quoted, start) if trimmed(row[1]))
        readings.append(rows)
    with_quotes, literal = readings
    regular = len({len(cells) for _, cells in literal}) == 1
    if len(with_quotes) < 2 or (regular and len(literal) > len(with_quotes)):
        return [(number, [cell.strip('"') for cell in cells]) for number, cells in literal]
    return with_quotes


def _header_place(rows: Sequence[Row]) -> int | None:
    """The first row that names a role or, failing that, is as wide as most. Those above it are a title."""
    if not rows:
        return None
    widths = Counter(len(trimmed(cells)) for _, cells in rows)
    usual = max(widths, key=lambda width: (widths[width], width))
    top = [trimmed(cells) for _, cells in rows[:_TITLE_ROWS]]
    for place, cells in enumerate(top):
        if len(cells) > 1 and _names_roles(cells) and _could_be_header(cells):
            return place
        if len(cells) >= max(usual, 3) and all(map(str.strip, cells)):
            break  # No title fills a row, so a `Source` further down is a text.
    for place, cells in enumerate(top):
        if len(cells) >= usual and (len(cells) > 1 or len(rows[place][1]) == 1 or max(widths) == 1):
            if _could_be_header(cells):
                return place
            # Rows too wide for the header above them are for the reader to report.
            return 0 if place and _could_be_header(top[0]) else None
    return None


def _names_roles(cells: Sequence[str]) -> bool:
    return any(
        len(cell) < 40 and role_of(cell) in _KEY_ROLES and cell.strip().lower() not in ("no", "no.")
        for cell in cells
    )


def _could_be_header(cells: Sequence[str]) -> bool:
    """Whether these are names rather than sentences."""
    if "source" in map(role_of, cells):
        return True
    names = [_BRACKETED.sub("()", cell).strip() for cell in cells if not role_of(cell)]
    if any(name.endswith((".", "!", "?", "。", "！", "？")) for name in names):
        return False
    long = sum(len(name.split()) > 6 for name in names)
    return long == 0 or long < sum(bool(_ONE_WORD.fullmatch(name)) for name in names)
