"""Taking from a file what it was passed for: a source, references or systems."""

from collections.abc import Iterator
from dataclasses import replace

from combo.base.errors import ComboError, listing
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.part import UNNAMED, Part


def as_source(part: Part) -> Part:
    if not part.has_source and len(part.systems) + part.reference_count != 1:
        raise _unclear(part, "source")

    def segments() -> Iterator[Segment]:
        for segment in part.segments():
            if not part.has_source:
                segment.source = _only_text(segment)
            segment.hypotheses = segment.references = ()
            yield segment

    language = part.language if part.has_source else None
    return replace(part, segments=segments, systems=(), has_source=True, reference_count=0, language=language)


def as_references(part: Part) -> Part:
    if not part.reference_count and len(part.systems) != 1:
        raise _unclear(part, "reference")

    def segments() -> Iterator[Segment]:
        for segment in part.segments():
            if not part.reference_count:
                segment.references = (_only_text(segment),)
            segment.hypotheses = ()
            yield segment

    return replace(part, segments=segments, systems=(), reference_count=part.reference_count or 1)


def as_systems(part: Part) -> Part:
    """A file with no system's output, its references or else its source standing in for that."""
    count = part.reference_count
    systems = tuple(f"reference{number + 1}" for number in range(count)) if count > 1 else (UNNAMED,)

    def segments() -> Iterator[Segment]:
        for segment in part.segments():
            segment.hypotheses = list(map(Hypothesis, segment.references or [segment.source or ""], systems))
            segment.references = ()
            yield segment

    has_source = part.has_source and count > 0
    return replace(part, segments=segments, systems=systems, has_source=has_source, reference_count=0)


def _only_text(segment: Segment) -> str:
    return segment.hypotheses[0].text if segment.hypotheses else next(iter(segment.references), "")


def _unclear(part: Part, role: str) -> ComboError:
    if not part.systems:
        return ComboError(f"{part.name} was passed as a {role} but holds none.")
    return ComboError(
        f"{part.name} was passed as a {role} but holds several texts: {listing(part.systems)}. "
        f"In a table or JSONL, choose with --{role}-column."
    )
