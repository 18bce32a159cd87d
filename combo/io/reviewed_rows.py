"""The rows that a reviewer has dealt with, from a table, from JSON lines or from mappings."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

from combo.base.errors import ComboError, listing
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.formats.names import extension
from combo.io.formats.table import Table
from combo.io.formats.table_layout import find_layout, role_of, trimmed
from combo.io.lines import Lines
from combo.io.rows import unguard
from combo.io.scored_texts import holds_json
from combo.options.shared import AnyPath

ACTIONS = ("accepted", "picked", "edited")
_UNDECIDED = ("", "pending", "skipped")
# A spreadsheet saves true and false in its own language.
_MARKED = "review yes y x 1 true wahr vrai verdadero verdadeiro vero waar prawda pravda sant sand tosi истина"
_UNMARKED = "skip no n 0 false falsch faux falso onwaar fałsz nepravda falskt falsk usann epätosi ложь"
_MARKS = dict.fromkeys(_MARKED.split(), True) | dict.fromkeys(["", *_UNMARKED.split()], False)
_POST_EDIT = re.compile(r"(post.?edit(ed)?|pe|edited|corrected|correction|final)(.?(text|translation))?")
_FORM = "It needs one column `text` with the reviewed translation, and `id` or `source`."
_OWN_COLUMNS = {
    "action": "action",
    "review": "review",
    "original": "original",
    "system": "system",
    "line": "number",
    "segment": "number",
}
"""The roles of columns that Combo writes, and that mean something else, or nothing, in a table of engines."""
_PAIR = ("source", "text")


class ReviewedRow(NamedTuple):
    where: str
    """For messages: the file and the line."""
    text: str
    action: str | None = None
    original: str | None = None
    source: str | None = None
    id: str | None = None
    document: str | None = None
    number: str | None = None
    """The report's `segment` or the `line` of `qe predict`, which count from 1."""
    system: str | None = None
    """Whose text the reviewer was offered."""
    unmarked: bool = False
    """Such a row counts only if its text is no longer that system's."""


def rows_of_file(path: AnyPath, encoding: str | None = None) -> Iterator[ReviewedRow]:
    lines, suffix = Lines(path, encoding, MAX_RECORD_CHARACTERS), extension(path)
    if not lines.filled:
        return iter(())
    if suffix not in (".csv", ".tsv", ".tab") and holds_json(lines):
        return rows_of_records(_json_records(lines))
    return rows_of_records(_table_records(lines, "csv" if suffix == ".csv" else "tsv"))


def rows_of_records(records: Iterable[tuple[str, Mapping[Any, Any]]]) -> Iterator[ReviewedRow]:
    """Each record comes with where it is. Those that nobody has reviewed yet are left out."""
    for where, record in records:
        columns = _columns(tuple(record))
        if columns is None:
            raise ComboError(f"{where} has the columns {listing(map(str, record)) or '(none)'}. {_FORM}")
        cells = {role: _cell(record[name], where, name) for role, name in columns.items()}
        if row := _reviewed(where, cells):
            yield row


def _reviewed(where: str, cells: Mapping[str, str]) -> ReviewedRow | None:
    text, original = cells["text"], cells.get("original") or None
    action, mark = (cells.get(role, "").strip().lower() for role in ("action", "review"))
    if action not in (*ACTIONS, *_UNDECIDED):
        raise ComboError(
            f"{where}: '{action[:40]}' is not an action. Write accepted, picked or edited, or leave it blank."
        )
    if mark not in _MARKS:
        raise ComboError(f"{where}: `review` holds '{mark[:40]}'. Write true where the row was reviewed.")
    roles = ("source", "id", "document", "number", "system")
    labels = {role: cells.get(role, "").strip() or None for role in roles}
    if action in ACTIONS:
        return ReviewedRow(where, text, action, original, **labels, unmarked=False)
    changed = original is not None and text != original
    unmarked = not changed and (not _MARKS[mark] if "review" in cells else "action" in cells)
    if not text.strip() or (unmarked and (original is not None or labels["system"] is None)):
        return None
    return ReviewedRow(where, text, None, original, **labels, unmarked=unmarked)


@lru_cache(maxsize=64)
def _columns(names: tuple[Any, ...]) -> dict[str, Any] | None:
    """From a role to its column; None if the names do not say where the text is and what it belongs to."""
    plain = {str(name).strip().lower(): name for name in names}
    columns = {role: plain.pop(name) for name, role in _OWN_COLUMNS.items() if name in plain}
    for role in ("id", "document", "source"):
        if found := [name for name in plain if role_of(name) == role]:
            columns[role] = plain[role if role in found else found[0]]
    if "original" in columns and columns.keys().isdisjoint(("source", "id", "action")):
        columns["source"] = columns.pop("original")
    texts = [name for name in plain if role_of(name) in ("text", "target")]
    final = (
        [name for name in plain if _POST_EDIT.fullmatch(name)]
        or [name for name in texts if name != "mt"]
        or texts
        or [name for name in plain if role_of(name) == "reference"]
    )
    if len(final) != 1 or columns.keys().isdisjoint(("source", "id", "number")):
        return None
    if len(drafts := [name for name in texts if name not in final]) == 1:
        columns.setdefault("original", plain[drafts[0]])
    return {**columns, "text": plain[final[0]]}


def _cell(value: Any, where: str, name: Any) -> str:
    """A data frame has NaN for a blank, and floats for the ids beside one."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if not isinstance(value, str | Real):
        raise ComboError(f"{where}: `{name}` should be text, but is {type(value).__name__}.")
    if re.search("[\0\ud800-\udfff]", text := str(value)):
        raise ComboError(f"{where}: `{name}` holds a NUL or half a character. Take that out.")
    return text


def _json_records(lines: Lines) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line, strict=False)
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise lines.error(
                number, 'this is no JSON object. Write {"id": 0, "text": "..."} on each line, and " as \\".'
            )
        yield f"{lines.name}, line {number:,}", record


def _table_records(lines: Lines, format: str) -> Iterator[tuple[str, Mapping[str, str]]]:
    table = _table(lines, format)
    table.check()
    for number, cells in table.rows():
        if trimmed(cells):
            cells += [""] * (len(table.names) - len(cells))
            yield f"{lines.name}, line {number:,}", dict(zip(table.names, map(unguard, cells), strict=False))


def _table(lines: Lines, format: str) -> Table:
    """Two columns whose names say nothing, or that have none, are the source and the text."""
    layout = find_layout(lines.head(), format)
    if layout and _columns(tuple(layout.header)):
        return Table(lines, layout)
    if layout and _is_header(names := trimmed(layout.header)):
        if len(names) != 2 or "id" in map(role_of, names):
            raise lines.error(layout.header_line, f"the columns are {listing(names)}. {_FORM}")
        if role_of(names[1]) != "source":
            return Table(lines, layout._replace(header=list(_PAIR)))
        return Table(lines, layout._replace(header=list(_PAIR[::-1])))
    if layout := find_layout(lines.head(), format, _PAIR):
        table = Table(lines, layout)
        if len(trimmed(next(table.rows(), (0, []))[1])) == 2:
            return table
    raise ComboError(f"{lines.name} is not a table of reviews. {_FORM}")


def _is_header(names: Sequence[str]) -> bool:
    """As against a first pair of short texts, such as `No` and `Nein`."""
    codes = all(re.fullmatch(r"[a-z]{2}([-_][A-Za-z]{2,4})?", name) for name in names)
    return codes or len(names) > 2 or any(name.strip().lower() in ("source", "src", "id") for name in names)
