"""Tables of MQM ratings, with a row for each error that a rater marked (Freitag et al. 2021)."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from combo.base.errors import listing, warn
from combo.core.hypothesis import Hypothesis
from combo.core.references import Unscored
from combo.core.segment import Segment
from combo.io.formats.part import Part, check_system_count, survey
from combo.io.formats.table import Table
from combo.io.formats.table_layout import role_of, trimmed

_COLUMNS = {
    "system": ("system", "engine", "model"),
    "document": ("doc", "document", "docname", "docid"),
    "domain": ("domain",),
    "id": ("globalsegid", "segid", "segmentid", "docsegid", "id"),
    "rater": ("rater", "annotator"),
    "source": ("source", "src"),
    "text": ("target", "translation", "hypothesis", "mt"),
    "category": ("category",),
    "severity": ("severity",),
}
_NEEDED = {"system", "source", "text", "severity"}
_MARK = re.compile("</?v>")
_PENALTIES = {"critical": 10, "major": 5, "minor": 1, "neutral": 0, "noerror": 0, "": 0}
_NOT_THE_SYSTEMS_FAULT = ("sourceissue", "accuracycreativereinterpretation")
_PLANTED = "hotwtest"
"""The severity of an error that was put into the text to test the rater."""


class _Row(NamedTuple):
    line: int
    system: str
    document: str
    domain: str
    id: str
    rater: str
    source: str
    text: str
    category: str
    severity: str

    @property
    def segment(self) -> tuple[str, str]:
        return self.document, self.id or self.source


def is_mqm(header: Sequence[str]) -> bool:
    return _places(header).keys() >= _NEEDED


def read_mqm(table: Table) -> Part:
    """Each system's text of each segment, once and without marks. Systems named as references are those."""
    from combo.io.formats.shelf import Shelf

    rated: dict[str, set[tuple[str, str]]] = defaultdict(set)
    order: dict[tuple[str, str], None] = {}

    def noted() -> Iterator[tuple[str, _Row]]:
        for row in _rows(table):
            order[row.segment] = None
            rated[row.system].add(row.segment)
            check_system_count(len(rated), table.lines.name)
            yield ascii(row.segment), row

    shelf = Shelf(noted())
    keys = list(order)
    if all(id.isdecimal() and len(id) < 19 for _, id in keys) and len({id for _, id in keys}) == len(keys):
        keys.sort(key=lambda key: int(key[1]))
    humans = sorted(name for name in rated if role_of(name) == "reference")
    if humans:
        warn(f"{table.lines.name}: read as references, and not as systems: {listing(humans)}.")
    if partial := [name for name in sorted(rated) if name not in humans and len(rated[name]) < len(keys)]:
        warn(
            f"{table.lines.name} lacks some segments of {listing(partial)}. Those translations count as empty."
        )

    def segments() -> Iterator[Segment]:
        for key in keys:
            rows = shelf[ascii(key)]
            if other := next((row for row in rows if _letters(row.source) != _letters(rows[0].source)), None):
                raise table.lines.error(
                    other.line,
                    f"the source differs from that on line {rows[0].line:,}, which has the same id.",
                )
            texts = {system: _usual_text(own) for system, own in _by_system(rows).items()}
            yield Segment(
                [Hypothesis(text, system) for system, text in texts.items() if system not in humans],
                Counter(row.source for row in rows).most_common(1)[0][0],
                [texts.get(name, Unscored()) for name in humans],
                id=rows[0].id or None,
                document=rows[0].document or None,
                domain=rows[0].domain or None,
            )

    return survey(table.lines.name, segments)


def mqm_scores(table: Table) -> Iterator[tuple[str, str, str, float]]:
    """A system, a source, its translation, and minus the raters' mean penalty for it."""
    segments = defaultdict(list)
    for row in _rows(table):
        if row.severity not in _PENALTIES:
            raise table.lines.error(
                row.line,
                f"the severity '{row.severity[:40]}' is not Critical, Major, Minor, Neutral or No-error.",
            )
        segments[row.segment].append(row)
    for rows in segments.values():
        source = Counter(row.source for row in rows).most_common(1)[0][0]
        for system, own in _by_system(rows).items():
            penalties: dict[str, float] = defaultdict(float)
            for row in own:
                penalties[row.rater] += _penalty(row)
            yield system, source, _usual_text(own), -fmean(penalties.values())


def _penalty(row: _Row) -> float:
    if row.category.startswith(_NOT_THE_SYSTEMS_FAULT):
        return 0
    if row.category == "nontranslation":
        return 25
    if (row.category, row.severity) == ("fluencypunctuation", "minor"):
        return 0.1
    return _PENALTIES[row.severity]


def _by_system(rows: Sequence[_Row]) -> dict[str, list[_Row]]:
    systems = defaultdict(list)
    for row in rows:
        systems[row.system].append(row)
    return systems


def _usual_text(rows: Sequence[_Row]) -> str:
    """A rater may add a space to mark an omission on."""
    counts = Counter(row.text for row in rows)
    return min(counts, key=lambda text: (-counts[text], len(text)))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


def _places(header: Sequence[str]) -> dict[str, int]:
    names = list(map(_letters, header))
    found = {
        field: [names.index(name) for name in usual if name in names] for field, usual in _COLUMNS.items()
    }
    return {field: places[0] for field, places in found.items() if places}


def _rows(table: Table) -> Iterator[_Row]:
    places = _places(table.names)
    for number, cells in table.rows():
        if not trimmed(cells):
            continue
        if not max(places.values()) < len(cells) or len(trimmed(cells)) > len(table.names):
            raise table.lines.error(number, f"{len(cells):,} cells, but the header has {len(table.names):,}.")
        row = {field: cells[places[field]] if field in places else "" for field in _COLUMNS}
        for field in ("source", "text"):
            row[field] = _MARK.sub("", row[field])
        for field in ("system", "document", "domain", "id", "rater"):
            row[field] = row[field].strip()
        for field in ("category", "severity"):
            row[field] = _letters(row[field])
        if row["severity"] != _PLANTED:
            yield _Row(number, **row)
