"""Streaming lined-up files as joint segments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.references import Unscored
from combo.core.segment import Segment
from combo.io.formats.nbest_fields import ListId
from combo.io.formats.part import Part
from combo.io.lines import Lines

_PACKED_HYPOTHESES = 200


@dataclass(frozen=True)
class Rows:
    """Lines of plain text that become segments only where they are used, which spares a cluster's client."""

    systems: tuple[str, ...]
    has_source: bool
    start: int
    columns: Sequence[str]
    """Each system's, each reference's and any source's lines, joined by NUL, which no text file holds."""

    def __iter__(self) -> Iterator[Segment]:
        systems = self.systems
        end = len(self.columns) - 1 if self.has_source else len(self.columns)
        rows = zip(*(column.split("\0") for column in self.columns), strict=True)
        for index, row in enumerate(rows, self.start):
            source = row[end] if self.has_source else None
            yield Segment(list(map(Hypothesis, row, systems)), source, row[len(systems) : end], index)


@dataclass(frozen=True)
class Join:
    parts: Sequence[Part]
    names: Sequence[Mapping[str, str]]
    """For each part, from its own names for its systems to the corpus's."""
    source: int | None
    """The place of the part that gives the source."""
    references: Sequence[int]
    size: int

    @property
    def systems(self) -> tuple[str, ...]:
        return tuple(sorted(name for names in self.names for name in names.values()))

    def __call__(self) -> Iterator[Segment]:
        packed = self.packed(_PACKED_HYPOTHESES)
        return chain.from_iterable(packed) if packed else self._checked()

    def packed(self, hypotheses: int) -> Iterator[Rows] | None:
        """For plain text, what `_joined` gives, in batches and several times as fast."""
        files = [part.lines for part in self.parts if part.lines is not None]
        return self._plain(files, hypotheses) if len(files) == len(self.parts) else None

    def _plain(self, files: Sequence[Lines], hypotheses: int) -> Iterator[Rows]:
        systems = self.systems
        sources = [] if self.source is None else [self.source]
        places = {name: place for place, names in enumerate(self.names) for name in names.values()}
        order = [*map(places.__getitem__, systems), *self.references, *sources]
        columns = [iter(files[place]) for place in order]
        step = math.ceil(hypotheses / (len(systems) + 3))
        for start in range(0, self.size, step):
            size = min(step, self.size - start)
            lines = [list(islice(column, size)) for column in columns]
            if (found := min(map(len, lines))) < size:
                raise _changed(start + found)
            yield Rows(systems, bool(sources), start, ["\0".join(column) for column in lines])

    def _checked(self) -> Iterator[Segment]:
        count = 0
        for segment in islice(self._joined(), self.size):
            count += 1
            yield segment
        if count < self.size:
            raise _changed(count)

    def _joined(self) -> Iterator[Segment]:
        systems = self.systems
        # Ids are taken from one file, so that they keep to one scheme. A list's own come first.
        labellers = sorted(range(len(self.parts)), key=lambda place: self.parts[place].name)
        for index, row in enumerate(zip(*(part.segments() for part in self.parts), strict=False)):
            lists: dict[str, list[Hypothesis]] = {system: [] for system in systems}
            for piece, names in zip(row, self.names, strict=True):
                for hypothesis in piece.hypotheses:
                    hypothesis.system = names[hypothesis.system]
                    hypothesis.rank = len(lists[hypothesis.system])
                    lists[hypothesis.system].append(hypothesis)
            hypotheses = [each for name in systems for each in lists[name] or [Hypothesis("", name)]]
            references: list[str] = []
            for place in self.references:
                found = row[place].references
                references += [*found, *[Unscored()] * (self.parts[place].reference_count - len(found))]
            source = None if self.source is None else row[self.source].source or ""
            label = min((row[place] for place in labellers), key=_label_priority)
            is_place = label.id == str(index) and label.document is None and not isinstance(label.id, ListId)
            id = None if is_place else label.id
            domain = next(filter(None, (row[place].domain for place in labellers)), None)
            context = None if self.source is None else row[self.source].context
            yield Segment(
                hypotheses, source, tuple(references), index, id, label.document, domain, context=context
            )


def _changed(count: int) -> ComboError:
    return ComboError(f"an input file changed while it was read: it now ends after segment {count:,}.")


def _label_priority(segment: Segment) -> tuple[bool, bool, bool]:
    return not isinstance(segment.id, ListId), segment.document is None, segment.id is None
