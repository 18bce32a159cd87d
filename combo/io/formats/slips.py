"""Warning of a file, or a list, whose lines slip against those of the others."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from itertools import chain, islice
from typing import NamedTuple

from combo.base.errors import listing, warn
from combo.core.segment import Segment
from combo.io.formats.joining import Join
from combo.io.formats.slip_search import MOST_SLIPS, Slip, find_slips

_SAME_PLACE = 5
"""Texts that slip alike within so many lines of each other share a warning."""

noticed: ContextVar[list[str]] = ContextVar("noticed")
"""Where it is set, it gathers the warnings."""


class Text(NamedTuple):
    name: str
    unit: str = "segment"
    blanks_at_end: int = 0
    checked: bool = False
    """Slips among texts that were checked together before are not named again."""


def warn_of_slips(join: Join) -> None:
    """Name each file whose lines stop matching those of the others, and the line."""
    texts: list[Text] = []
    columns: list[Iterable[Sequence[str]]] = []
    # The order of the arguments must not change what is said.
    for place, part in sorted(enumerate(join.parts), key=lambda item: item[1].name):
        if part.lines is not None:
            texts.append(Text(part.name, "line", max(join.size - part.filled, 0)))
            columns.append(zip(part.lines))
            continue
        roles = Roles(
            part.systems, place == join.source, part.reference_count if place in join.references else 0
        )
        if names := roles.names():
            texts += [Text(part.name if len(names) == 1 else f"{name} in {part.name}") for name in names]
            columns.append(map(roles.row, part.segments()))
    rows = (tuple(chain.from_iterable(row)) for row in zip(*columns, strict=False))
    warn_of_slipped_rows(texts, islice(rows, join.size))


class Roles(NamedTuple):
    """The texts that segments hold: each system's first hypothesis, the source, and the references."""

    systems: Sequence[str]
    has_source: bool
    reference_count: int

    def names(self) -> list[str]:
        names = [system or "the translation" for system in self.systems]
        if self.has_source:
            names.append("the source")
        if self.reference_count == 1:
            return [*names, "the reference"]
        return [*names, *(f"reference {number + 1}" for number in range(self.reference_count))]

    def row(self, segment: Segment) -> list[str]:
        firsts = {each.system: each.text for each in reversed(segment.hypotheses)}
        row = [firsts.get(system, "") for system in self.systems]
        if self.has_source:
            row.append(segment.source or "")
        references = segment.references[: self.reference_count]
        return [*row, *references, *[""] * (self.reference_count - len(references))]


def warn_of_slipped_rows(texts: Sequence[Text], rows: Iterable[Sequence[str]]) -> None:
    """A row holds a line of each text. No text is the subject of more than one warning."""
    slips = [
        slip
        for slip in find_slips(rows, len(texts))
        if not all(texts[text].checked for text in slip.suspects)
    ]
    for group in _groups(slips):
        later = [slip.line for slip in slips if slip not in group and slip.suspects == group[0].suspects]
        noticed.get([]).append(message := _message(texts, group, later))
        warn(message)


def _groups(slips: Sequence[Slip]) -> list[list[Slip]]:
    """The first slip of each subject, with those of other texts that slip in the same way."""
    groups: list[list[Slip]] = []
    named: list[set[int]] = []
    for slip in slips:
        if slip.suspects in named:
            continue
        named.append(slip.suspects)
        if alike := [group for group in groups if _alike(group[0], slip)]:
            alike[0].append(slip)
        else:
            groups.append([slip])
    return groups


def _alike(first: Slip, later: Slip) -> bool:
    same_way = (first.against, first.shift, first.lead > 0) == (later.against, later.shift, later.lead > 0)
    return same_way and later.line - first.line <= _SAME_PLACE


def _message(texts: Sequence[Text], group: Sequence[Slip], later: Sequence[int]) -> str:
    slip = group[0]
    own, other = texts[slip.text], texts[slip.against]
    subjects = listing((texts[each.text].name for each in group), 4)
    place = f"{own.unit} {slip.line + 1:,}"
    if slip.lead > 0:
        opening = f"{subjects} {'slips' if len(group) == 1 else 'slip'} near {place}"
        remedy = f"make {'it' if len(group) == 1 else 'them'} again"
    else:
        opening = f"{subjects} and {other.name} slip apart near {place}"
        remedy = "make the faulty one again"
    sentences = [f"{opening}: {_symptom(slip, own, other)}."]
    if slip.end is not None:
        sentences.append(f"They are in step again near {own.unit} {slip.end + 1:,}.")
    elif slip.lead <= 0 and slip.shift == own.blanks_at_end - other.blanks_at_end:
        padded = max(own, other, key=lambda text: text.blanks_at_end)
        sentences.append(f"{padded.name} ends in blank space, so it may have lost text and been padded.")
    if later:
        more = ", and perhaps later" if len(later) + 1 >= MOST_SLIPS else ""
        places = "; ".join(f"{line + 1:,}" for line in later[: MOST_SLIPS - 1])
        sentences.append(f"It happens again near {places}{more}.")
    sentences.append(
        f"Compare them there, and {remedy}, with one {own.unit} for each of the source's, in order."
    )
    return " ".join(sentences)


def _symptom(slip: Slip, own: Text, other: Text) -> str:
    if slip.shift is None:
        return (
            f"from there the {own.unit}s in {own.name} do not follow those in {other.name}, "
            "as if in another order or of another text"
        )
    count = abs(slip.shift)
    distance = f"{count} {own.unit}{'' if count == 1 else 's'} {'early' if slip.shift > 0 else 'late'}"
    return f"from there the text of {own.name} comes {distance}, compared with {other.name}"
