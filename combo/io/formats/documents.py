"""Lining files up by document, where some have no segment ids."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from combo.base.errors import ComboError, listing, warn
from combo.core.references import scored
from combo.core.segment import Segment
from combo.io.formats.part import Part


def match_documents(parts: Sequence[Part]) -> list[Part]:
    """The same parts, with all that name their documents in one order: the test set's, or else the fullest's."""
    named = [part for part in parts if part.documents is not None]
    if len({part.documents for part in named}) < 2 or all(part.labels is not None for part in named):
        return list(parts)
    named.sort(key=lambda part: (bool(part.systems), not part.has_source, -part.size, part.name))
    leader = named[0]
    order = _rows(leader)
    if leader.systems:  # With no test set, every document counts that any system has.
        known = {document for document, _ in order}
        for part in named[1:]:
            own = _rows(part)
            if known.isdisjoint(document for document, _ in own):
                raise _unrelated(part, leader)
            order += [row for row in own if row[0] not in known]
            known.update(document for document, _ in own)
    if plain := [part.name for part in parts if part.documents is None]:
        warn(
            f"the files differ in their documents or in the order of those, and {listing(plain)} names none. "
            f"Its lines are taken to follow {leader.name}; check that they do."
        )
    return [part if part.documents is None else _follow(part, order, leader) for part in parts]


def _rows(part: Part) -> list[tuple[str, int]]:
    """Each row's document, and its place among the rows of that document."""
    counts: dict[str, int] = {}
    rows = []
    for segment in part.segments():
        if segment.document is not None:
            counts[segment.document] = counts.get(segment.document, -1) + 1
            rows.append((segment.document, counts[segment.document]))
    return rows


def _unrelated(part: Part, leader: Part) -> ComboError:
    return ComboError(
        f"{part.name} has none of the documents of {leader.name}. Check that they are of one test set."
    )


def _follow(part: Part, order: list[tuple[str, int]], leader: Part) -> Part:
    from combo.io.formats.shelf import Shelf

    rows = _rows(part)
    if rows == order:
        return part
    own, wanted = ({document: place + 1 for document, place in each} for each in (rows, order))
    if own.keys().isdisjoint(wanted):
        raise _unrelated(part, leader)
    for document, count in own.items():
        if wanted.get(document, count) != count:
            raise ComboError(
                f"the files differ in their rows of the document '{document}': {part.name} has {count:,} and "
                f"others {wanted[document]:,}, so they cannot be lined up. Give every file a row for each segment."
            )
    if missing := [document for document in wanted if document not in own]:
        lack = f"{part.name} lacks {len(missing):,} of the {len(wanted):,} documents, first '{missing[0]}'."
        if not part.systems:
            raise ComboError(f"{lack} Check that it is of one test set with {leader.name}.")
        warn(f"{lack} Those translations count as empty.")
    if extra := [document for document in own if document not in wanted]:
        warn(
            f"left out {len(extra):,} of the documents of {part.name}, first '{extra[0]}': not in {leader.name}."
        )
    filed = (segment for segment in part.segments() if segment.document is not None)
    shelf = Shelf(zip(map(ascii, rows), filed, strict=True))

    def segments() -> Iterator[Segment]:
        for row in order:
            yield next(iter(shelf[ascii(row)]), Segment([], document=row[0]))

    return replace(part, segments=segments, size=len(order), filled=len(order), reordered=True)


def without_unscored(parts: Sequence[Part]) -> list[Part]:
    """Where plain files have lines for just the scored segments of a test set, as sacrebleu's have, cut it to those."""
    sizes = {part.size for part in parts if part.lines is not None}
    test_set = next((part for part in parts if part.reference_count and part.labels is not None), None)
    if test_set is None or len(sizes) != 1 or test_set.filled <= min(sizes):
        return list(parts)
    is_scored = [bool(scored(segment.references)) for segment in test_set.segments()]
    size = sum(is_scored)
    if size not in sizes:
        return list(parts)
    warn(f"the plain files are matched with the {size:,} segments of {test_set.name} that count for a score.")

    def cut(part: Part) -> Part:
        def segments() -> Iterator[Segment]:
            return (segment for segment, kept in zip(part.segments(), is_scored, strict=False) if kept)

        return replace(part, segments=segments, size=size, filled=size)

    return [cut(part) if part.labels == test_set.labels else part for part in parts]
