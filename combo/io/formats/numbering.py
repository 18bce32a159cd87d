"""Deciding which segment each id of an n-best list stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from combo.base.errors import ComboError, listing, warn
from combo.core.segment import Segment
from combo.io.formats.nbest_fields import ListId
from combo.io.formats.part import Part, survey

_MOST_SKIPPED = 100
"""A list that skips more ids than this, and more than it has, is a sample of some larger set."""


def place_lists(parts: Sequence[Part], first_id: int | None) -> list[Part]:
    """The same parts, with every n-best list turned into a plain run of segments."""
    others = [part for part in parts if part.ids is None]
    spans = [part.ids for part in parts if part.ids is not None]
    sizes = None
    if others:
        least = max(part.filled for part in others)
        sizes = range(least, max(least, min(part.size for part in others)) + 1)
    elif first_id is not None:
        least = max(span.stop for span in spans) - first_id
        sizes = range(least, least + 1)
    elif len({span.start for span in spans}) > 1:
        lowest = min(span.start for span in spans)
        least = max(len(span) for span in spans if span.start == lowest)
        sizes = range(least, least + 1)
    return [
        part if part.ids is None else _place(part, part.ids, sizes, first_id, bool(others)) for part in parts
    ]


def _place(part: Part, ids: range, sizes: range | None, first_id: int | None, anchored: bool) -> Part:
    """`sizes` are the segment counts that the other inputs allow; `anchored`, that some are not lists."""
    if first_id is not None and ids.start < first_id:
        raise ComboError(f"{part.name} has the id {ids.start}, which is below --first-id {first_id}.")
    sparse = len(ids) - part.size > max(part.size, _MOST_SKIPPED)
    if sparse and (not anchored or (sizes and part.size in sizes)):
        warn(
            f"{part.name} has only {part.size:,} of the ids from {ids.start:,} to {ids[-1]:,}. "
            "Just those segments are read, in order of id."
        )
        return _labelled(part)
    start = _first_id(part, ids, sizes) if first_id is None else first_id
    size = ids.stop - start
    if first_id is not None and sizes:
        size = max(size, sizes.start)
    if size - part.size > max(part.size, _MOST_SKIPPED) and not (anchored and sizes and size in sizes):
        raise ComboError(
            f"{part.name} has ids from {ids.start:,} to {ids[-1]:,}, which do not fit the other inputs. "
            "Check that they belong together, and --first-id."
        )

    def segments() -> Iterator[Segment]:
        found = part.segments()
        waiting = next(found, None)
        for id in range(start, start + size):
            segment = Segment([], index=id)
            if waiting is not None and waiting.index == id:
                segment, waiting = waiting, next(found, None)
            segment.id = ListId(id) if start else None
            yield segment

    if size > part.size:
        skipped = (str(segment.index) for segment in segments() if not segment.hypotheses)
        warn(f"{part.name} has nothing for the ids {listing(skipped, 5)}. Those translations count as empty.")
    return replace(part, segments=segments, size=size, filled=size, ids=None, labels=None)


def _first_id(part: Part, ids: range, sizes: range | None) -> int:
    if ids.start == 0:
        return 0
    if sizes is None:
        warn(
            f"the ids of {part.name} start at {ids.start:,}, which is taken for the first segment. "
            "If they count from 0, pass --first-id 0."
        )
        return ids.start
    if len(ids) >= sizes.start:
        return ids.start
    if ids[-1] in sizes:
        return 1
    raise ComboError(
        f"{part.name} has ids from {ids.start:,} to {ids[-1]:,} for {sizes.start:,} segments, so it is not "
        "clear whether they count from 0 or from 1. Say which with --first-id 0 or --first-id 1."
    )


def _labelled(part: Part) -> Part:
    def segments() -> Iterator[Segment]:
        for segment in part.segments():
            segment.id = ListId(segment.index)
            yield segment

    return survey(part.name, segments)
