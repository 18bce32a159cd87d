"""What one file holds, before it is lined up with the others."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from combo.base.errors import ComboError
from combo.base.limits import MAX_HYPOTHESES, MAX_LINE_CHARACTERS, MAX_SYSTEMS
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.lines import Lines

UNNAMED = ""
"""The system of a file that does not name it."""

Segments = Callable[[], Iterator[Segment]]


@dataclass(frozen=True)
class Part:
    """A checked file. Its segments may lack some of its systems, and list them in any order."""

    name: str
    segments: Segments
    size: int
    filled: int
    """The size without the blank segments at the end, which may be dropped."""
    padded: bool = False
    """Whether those blank segments are more likely padding than empty translations."""
    systems: tuple[str, ...] = (UNNAMED,)
    has_source: bool = False
    reference_count: int = 0
    features: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    language: str | None = None
    longest_list: int = 1
    lines: Lines | None = None
    """Set for plain text."""
    ids: range | None = None
    """For an n-best list not yet put in place, the span of its ids. Each segment's index is then its id."""
    labels: int | None = None
    """Where every segment has an id, a hash of all the (document, id) in order."""
    counting: bool = False
    """Whether those ids just count the segments."""
    documents: int | None = None
    """Where every segment has a document, a hash of them all in order."""
    test_suites: frozenset[str] = frozenset()
    """The documents that other files of the test set may lack."""
    reordered: bool = False
    """Whether its segments now follow another file's."""


def plain_text(lines: Lines) -> Part:
    def segments() -> Iterator[Segment]:
        return (Segment([Hypothesis(line)]) for line in lines)

    return Part(lines.name, segments, len(lines), lines.filled, lines=lines)


def survey(name: str, segments: Segments) -> Part:
    """The first pass over a file: raises whatever is wrong with it, and notes what it holds."""
    features: dict[str, Counter[str]] = defaultdict(Counter)
    size = filled = reference_count = longest = labels = documents = 0
    has_source = False
    labelled = in_documents = True
    starts = {0, 1}  # Those from which the ids so far count.
    scored = set()
    for size, segment in enumerate(segments(), 1):
        texts = [segment.source or "", *segment.references]
        for hypothesis in segment.hypotheses:
            texts.append(hypothesis.text)
            counts = features[hypothesis.system]
            if hypothesis.features:
                counts.update(iter(hypothesis.features))
            if hypothesis.score is not None:
                scored.add(hypothesis.system)
        if max(map(len, texts)) > MAX_LINE_CHARACTERS:
            raise ComboError(
                f"{name}, segment {size:,}: a text is longer than the limit of {MAX_LINE_CHARACTERS:,} "
                "characters. Split that segment, at the same place in every file."
            )
        check_system_count(len(features), name)
        check_list_size(len(segment.hypotheses), f"{name}, segment {size:,}")
        if segment.id is not None or any(map(str.strip, texts)):
            filled = size
            labelled &= segment.id is not None
            in_documents &= segment.document is not None
        if segment.document is not None:
            documents = hash((documents, segment.document))
        labels = hash((labels, segment.document, segment.id))
        starts = {start for start in starts if segment.id == str(start + size - 1)}
        has_source |= segment.source is not None
        reference_count = max(reference_count, len(segment.references))
        longest = max(longest, len(segment.hypotheses))
    return Part(
        name,
        segments,
        size,
        filled,
        systems=tuple(features),
        has_source=has_source,
        reference_count=reference_count,
        features={
            system: tuple(dict(counts.most_common()))
            for system, counts in features.items()
            if counts or system in scored
        },
        longest_list=longest,
        labels=labels if labelled and filled else None,
        counting=bool(starts),
        documents=documents if in_documents and filled else None,
    )


def firsts_only(segments: Iterable[Segment]) -> Iterator[Segment]:
    """With only each system's first hypothesis. `Segment.firsts` gives their places, at the cost of arrays."""
    for segment in segments:
        segment.hypotheses = [hypothesis for hypothesis in segment.hypotheses if not hypothesis.rank]
        yield segment


def check_list_size(size: int, where: str) -> None:
    if size > MAX_HYPOTHESES:
        raise ComboError(
            f"{where}: more than the limit of {MAX_HYPOTHESES:,} hypotheses a segment. Use shorter lists."
        )


def check_system_count(count: int, where: str) -> None:
    if count > MAX_SYSTEMS:
        raise ComboError(f"{where}: more than the limit of {MAX_SYSTEMS:,} systems. Pass fewer.")
