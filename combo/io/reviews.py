"""Joining what reviewers made of some segments to those segments, by id or by source."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from combo.base.errors import ComboError, listing, warn
from combo.base.text.normalize import normalize
from combo.base.text.wrappers import unwrap
from combo.core.segment import Segment
from combo.io.reviewed_rows import ReviewedRow, rows_of_file, rows_of_records
from combo.options.shared import AnyPath

Reviewed = AnyPath | Mapping[str, Any] | Iterable[AnyPath | Mapping[str, Any]]
_FEWEST_MISFITS = 3
"""Fewer texts that resemble a neighbouring segment more than their own may be chance."""


class Review(NamedTuple):
    text: str
    """As the reviewer left it."""
    action: str | None = None
    """accepted, picked or edited; None if the file does not tell."""
    original: str | None = None
    """What the reviewer was offered, if the file tells."""


class _Key(NamedTuple):
    """Some of what is known of a segment."""

    source: str | None = None
    id: str | None = None
    document: str | None = None
    number: str | None = None
    text: str | None = None


def read_reviews(
    paths_or_rows: Reviewed, segments: Sequence[Segment], encoding: str | None = None
) -> dict[int, Review]:
    """By place in `segments`. A row reviews one segment, and of two for the same segment the later holds."""
    files = list(_files(paths_or_rows, encoding))
    names = listing(name for name, _ in files) or "--reviewed"
    index = _Index(segments, [row for _, own in files for row in own])
    joined = [
        (row, place)
        for _, own in files
        for row, place in zip(own, index.places(own), strict=True)
        if not row.unmarked or (place is not None and _offered(row, segments[place]) not in (None, row.text))
    ]
    rows = [row for row, _ in joined]
    if not rows:
        raise ComboError(
            f"{names}: no row has been reviewed. A row counts if it has an `action`, is marked in `review`, "
            "was changed, or has a text in a file with neither column."
        )
    reviews = {place: _review(row, segments[place]) for row, place in joined if place is not None}
    remedy = "Give the source and the systems that were reviewed."
    if not reviews:
        cause = "id or source" if index.has_source else "id, and the input has no source"
        raise ComboError(f"{names}: no reviewed row matches a segment by its {cause}. {remedy}")
    if lost := [row for row, place in joined if place is None]:
        warn(f"{_counted(lost, rows)} match no segment of the input, and are left out. {remedy}")
    labelled = [(row, segments[place]) for row, place in joined if place is not None and row.id is not None]
    if moved := [row for row, segment in labelled if row.id != _id(segment) and index.source_of(row)]:
        warn(f"{_counted(moved, rows)} are joined by their source, which has another id in the input.")
    return dict(sorted(reviews.items()))


def _counted(some: Sequence[ReviewedRow], rows: Sequence[ReviewedRow]) -> str:
    return f"{len(some):,} of the {len(rows):,} reviewed rows (first {some[0].where})"


def _files(given: Any, encoding: str | None) -> Iterator[tuple[str, list[ReviewedRow]]]:
    """The name and rows of each file. A run of mappings counts as one."""
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        given = given.to_dict("records")
    if isinstance(given, str | os.PathLike | Mapping) or not isinstance(given, Iterable):
        given = [given]
    for are_rows, run in groupby(enumerate(given), lambda item: isinstance(item[1], Mapping)):
        if are_rows:
            yield "reviewed", list(rows_of_records((f"reviewed[{place}]", row) for place, row in run))
            continue
        for place, path in run:
            if not isinstance(path, str | os.PathLike):
                raise ComboError(
                    f"reviewed[{place}] is {type(path).__name__}. Give a path, or a mapping with `text` and "
                    "`id` or `source`."
                )
            yield os.fspath(path), list(rows_of_file(path, encoding))


class _Index:
    """The places of the segments that some row may mean."""

    def __init__(self, segments: Sequence[Segment], rows: Sequence[ReviewedRow]) -> None:
        self._segments = segments
        self.has_source = any(segment.source is not None for segment in segments)
        self._has_documents = any(segment.document is not None for segment in segments)
        self._ways = (self._by_label, self._by_context, self._by_source)
        wanted = {key for row in rows for keys_of in self._ways for key in keys_of(row)}
        self._places: dict[_Key, list[int]] = defaultdict(list)
        for place, segment in enumerate(segments):
            for key in _keys(segment) & wanted:
                self._places[key].append(place)

    def source_of(self, row: ReviewedRow) -> str | None:
        """None if the row or the input has none."""
        return _plain(row.source) if self.has_source and row.source is not None else None

    def places(self, rows: Sequence[ReviewedRow]) -> list[int | None]:
        """For the rows of one file. Those that fit the same segments take them in turn."""
        places: list[int | None] = [None] * len(rows)
        taken: set[int] = set()
        turns: dict[_Key, Iterator[int]] = {}
        for keys_of in self._ways:
            for number, row in enumerate(rows):
                key = next((key for key in keys_of(row) if key in self._places), None)
                if key is None or places[number] is not None:
                    continue
                fitting = self._places[key]
                if key.source is None and len(fitting) > 1:
                    raise ComboError(
                        f"{row.where}: {len(fitting):,} segments have the id '{row.id}'. Add a column "
                        "`document`, or `source` with the input's source."
                    )
                turn = turns.setdefault(key, iter(fitting))
                places[number] = place = next((each for each in turn if each not in taken), fitting[-1])
                taken.add(place)
        self._check_unsourced(rows, places)
        return places

    def _by_label(self, row: ReviewedRow) -> list[_Key]:
        """The most exact first. Each has the source if that is known, so that no id can overrule it."""
        source, document = self.source_of(row), row.document if self._has_documents else None
        keys = []
        if row.id is not None and row.number is not None:
            keys.append(_Key(source, row.id, document, row.number))
        if row.id is not None:
            keys.append(_Key(source, row.id, document))
        elif row.number is not None:
            keys.append(_Key(source, None, document, row.number))
        return keys

    def _by_context(self, row: ReviewedRow) -> list[_Key]:
        """What tells the segments of one source apart."""
        source = self.source_of(row)
        if source is None:
            return []
        text = _plain(row.original or row.text)
        keys = [
            _Key(source, row.id),
            _Key(source, document=row.document, text=text),
            _Key(source, document=row.document),
            _Key(source, text=text),
        ]
        return [key for key in keys if key != _Key(source)]

    def _by_source(self, row: ReviewedRow) -> list[_Key]:
        source = self.source_of(row)
        return [] if source is None else [_Key(source)]

    def _check_unsourced(self, rows: Sequence[ReviewedRow], places: Sequence[int | None]) -> None:
        """With no source to confirm the ids, the texts must: they may count from 1, or be of another job."""
        pairs = zip(rows, places, strict=True)
        bare = [(row, place) for row, place in pairs if place is not None and self.source_of(row) is None]
        misfits = [row for row, place in bare if self._fits_a_neighbour(row.original or row.text, place)]
        if len(misfits) >= _FEWEST_MISFITS and 2 * len(misfits) > len(bare):
            raise ComboError(
                f"{misfits[0].where}: this text, like most, is no translation of the segment that has its id. "
                "Give the systems that were reviewed, and the ids that Combo wrote, which count from 0."
            )

    def _fits_a_neighbour(self, text: str, place: int) -> bool:
        def likeness(place: int) -> float:
            texts = self._segments[place % len(self._segments)].texts
            return max((_overlap(text, other) for other in texts), default=0.0)

        return likeness(place) < max(likeness(place - 1), likeness(place + 1))


def _overlap(text: str, other: str) -> float:
    """The Jaccard index of their character trigrams."""
    own, others = ({each[start : start + 3] for start in range(len(each))} for each in (text, other))
    return len(own & others) / max(len(own | others), 1)


def _keys(segment: Segment) -> set[_Key]:
    source, id, number = _plain(segment.source or ""), _id(segment), str(segment.index + 1)
    keys: set[_Key] = set()
    for document in (None, segment.document):
        for known in (None, source):
            labels = ((id, number), (id, None), (None, number), (None, None))
            keys.update(_Key(known, own_id, document, own_number) for own_id, own_number in labels)
        keys.update(_Key(source, document=document, text=_plain(text)) for text in set(segment.texts))
    return keys


def _id(segment: Segment) -> str:
    return str(segment.index if segment.id is None else segment.id).strip()


def _plain(text: str) -> str:
    """Without the apostrophe that a spreadsheet may add or drop at the start."""
    return " ".join(normalize(text).split()).lstrip("' ")


def _as_read(text: str) -> str:
    """Reading a table drops the CR of a line break, and so leaves the apostrophe that guarded one."""
    guard = "'" if re.match(r"'*\r+\n(?!\s*[=+\-@])", text) else ""
    return guard + re.sub(r"\r+\n", "\n", text)


def _offered(row: ReviewedRow, segment: Segment) -> str | None:
    """The row's own text, unless the system that it names wrote another. A check may have trimmed that."""
    texts = [each.text for each in segment.hypotheses if each.system == row.system]
    kept = _plain(row.text)
    unwrapped = (text[slice(*unwrap(text, segment.source))] for text in texts)
    if kept in map(_plain, [*texts, *unwrapped]):
        return row.text
    return texts[0] if texts else None


def _review(row: ReviewedRow, segment: Segment) -> Review:
    """The texts outrank the action, since a row may have been edited after the report wrote it."""
    written = {_as_read(text): text for text in segment.texts} | {text: text for text in segment.texts}
    text, action = written.get(row.text, row.text), row.action
    offered = row.original or _offered(row, segment)
    original = offered and written.get(offered, offered)
    if text == original:
        action = "accepted"
    elif original is not None:
        action = "picked" if text in written else "edited"
    return Review(text, action, original)
