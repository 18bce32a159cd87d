"""Results as tables: for the terminal, for notebooks and for pandas."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from combo.base.errors import ComboError

NOTEBOOK_ROWS = 20
_REORDERING = {*map(chr, range(0x202A, 0x202F)), *map(chr, range(0x2066, 0x206A))}


class Tabular:
    """A result that a notebook shows as a table, and that turns into a DataFrame."""

    def records(self) -> Iterator[dict[str, Any]]:
        """A dictionary for each row."""
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The result as a pandas DataFrame."""
        return to_pandas(self.records())

    def _display(self) -> tuple[list[list[str]], list[str]]:
        """The header and rows to show, and the notes under them."""
        records = self.records()
        shown = list(islice(records, NOTEBOOK_ROWS))
        rest = sum(1 for _ in records)
        rows = [list(shown[0]) if shown else [], *(list(map(_text, each.values())) for each in shown)]
        return rows, [f"{rest:,} more rows; to_pandas() has them all."] if rest else []

    def _repr_html_(self) -> str:
        (header, *rows), notes = self._display()
        head, body = _html_row("th", header), "".join(_html_row("td", row) for row in rows)
        under = "".join(f"<div><small>{escape(note)}</small></div>" for note in notes)
        # The classes keep notebooks from typesetting what stands between two dollar signs.
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{under}</div>'


def to_pandas(records: Iterable[Mapping[str, Any]]) -> Any:
    try:
        import pandas
    except ImportError:
        raise ComboError("a DataFrame needs pandas. Run: pip install pandas") from None
    return pandas.DataFrame(list(records))


def _text(value: object) -> str:
    return "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    opening = f'<{tag} dir="auto" style="text-align:start">'
    return f"<tr>{''.join(f'{opening}{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def format_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """The first `text_columns` columns are aligned to the left, and the numbers after them to the right."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            cell + gap if place < text_columns else gap + cell
            for place, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        )
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") or c in _REORDERING else c for c in text
    )


def _width(text: str) -> int:
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
