"""Lining files up by their documents and segment ids."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from combo.base.errors import ComboError, warn
from combo.core.segment import Segment
from combo.io.formats.part import Part


def match_labels(parts: Sequence[Part]) -> list[Part]:
    """The same parts, with all that label their segments in one order: that of the source, or the fullest."""
    labelled = [part for part in parts if part.labels is not None]
    if not labelled or all(part.counting for part in labelled):
        return list(parts)
    leader = min(
        labelled,
        key=lambda part: (
            -part.size,
            not part.has_source,
            not part.reference_count,
            not part.counting,
            part.name,
        ),
    )
    by_position = [
        part for part in parts if part.labels is None and None in (part.documents, leader.documents)
    ]
    if by_position and _is_shuffled(leader):
        warn(
            f"the ids of {leader.name} are out of order, but its rows are matched with the lines of the "
            "other files as they stand. If that is wrong, sort it by id."
        )
    elif by_position and leader.systems and any(_is_reordered(part, leader) for part in labelled):
        warn(
            f"the files have their ids in different orders, and {by_position[0].name} has no ids. "
            f"Its lines are taken to follow {leader.name}; check that they do."
        )
    return [part if part.labels in (None, leader.labels) else _follow(part, leader) for part in parts]


def _is_reordered(part: Part, leader: Part) -> bool:
    return part.size == leader.size and part.labels != leader.labels


def _is_shuffled(part: Part) -> bool:
    numbers = (
        int(s.id)
        for s in part.segments()
        if s.document is None and s.id and s.id.isdecimal() and len(s.id) < 19
    )
    return any(later < earlier for earlier, later in pairwise(numbers))


def _describe(segment: Segment) -> str:
    document = "" if segment.document is None else f" of document '{segment.document}'"
    return f"segment '{segment.id}'{document}"


def _follow(part: Part, leader: Part) -> Part:
    from combo.io.formats.shelf import Shelf, label_key

    def key(segment: Segment) -> str:
        return label_key(segment.document, segment.id)

    def labelled(file: Part) -> Iterator[Segment]:
        return (segment for segment in file.segments() if segment.id is not None)

    order = Shelf(
        (key(segment), Segment([], id=segment.id, document=segment.document)) for segment in labelled(leader)
    )
    shelf = Shelf((key(segment), segment) for segment in labelled(part))
    for file, records in ((leader, order), (part, shelf)):
        if records.key_count < records.record_count:
            twice = next(group[0] for group in records.groups() if len(group) > 1)
            raise ComboError(
                f"{file.name} has {_describe(twice)} twice, so the files cannot be lined up by id. "
                "Give each segment an id of its own."
            )
    for (segment,) in shelf.groups():
        if not order[key(segment)]:
            raise ComboError(
                f"{part.name} has {_describe(segment)}, but {leader.name} does not. Check that they are of "
                "one test set, and give each segment the same id in both."
            )
    absent = (segment for (segment,) in order.groups() if not shelf[key(segment)])
    lacking = (segment for segment in absent if segment.document not in leader.test_suites)
    if shelf.key_count < order.key_count and (first := next(lacking, None)) is not None:
        missing = 1 + sum(1 for _ in lacking)
        lack = f"{part.name} lacks {missing:,} of the segments of {leader.name}, first {_describe(first)}."
        if not part.systems:
            raise ComboError(f"{lack} Check that they are of one test set.")
        warn(f"{lack} Those translations count as empty.")

    def segments() -> Iterator[Segment]:
        for (blank,) in order.groups():
            yield next(iter(shelf[key(blank)]), blank)

    return replace(
        part,
        segments=segments,
        size=order.key_count,
        filled=order.key_count,
        reordered=True,
        labels=leader.labels,
        documents=leader.documents,
    )
