"""From the files a user names to one checked corpus."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_HYPOTHESES
from combo.core.corpus import Corpus
from combo.core.references import Unscored
from combo.core.segment import Segment
from combo.io.formats.detect import Reader
from combo.io.formats.document_list import with_document_file
from combo.io.formats.documents import match_documents, without_unscored
from combo.io.formats.flat_lists import read_flat_lists
from combo.io.formats.joining import Join
from combo.io.formats.labels import match_labels
from combo.io.formats.names import SystemFile, name_systems, system_files
from combo.io.formats.numbering import place_lists
from combo.io.formats.part import Part, Segments, check_list_size, check_system_count, firsts_only
from combo.io.formats.roles import as_references, as_source, as_systems
from combo.io.formats.sizes import common_size
from combo.io.formats.slips import warn_of_slips
from combo.io.formats.table_layout import warn_of_tabs
from combo.io.subwords import SAMPLE_SIZE, plan_undo
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

_SAMPLE_LINES = 2_000
"""About how much of a long n-best list is read to judge its system's traits."""


def read_corpus(
    systems: Sequence[AnyPath],
    source: AnyPath | None = None,
    references: Sequence[AnyPath] = (),
    options: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
) -> Corpus:
    """Check and line up the files, raising ComboError for any fault, and return them ready to stream.

    Each of `systems` is a file, `name=file` or a folder. `source` and `references` replace any that the
    systems' files bring.
    """
    for what, paths in (("systems", systems), ("references", references)):
        if isinstance(paths, str | os.PathLike):
            raise ComboError(f"{what} must be a list of files, not the single path '{paths}'.")
    if not systems:
        raise ComboError("there is nothing to read. Name at least one system's file or a folder of them.")
    sources = [] if source is None else [source]
    documents = [] if options.documents is None else [options.documents]
    files = system_files(systems, [*sources, *references, *documents], options.input_format)

    read = Reader(options.input_format, options)
    parts = _with_systems(files, [read.system(file.path) for file in files])
    names = name_systems([(file, part.systems) for file, part in zip(files, parts, strict=True)])
    sides = [as_source(read.side(path)) for path in sources]
    sides += [as_references(read.side(path)) for path in references]
    read.warn_of_idle()
    names += [{}] * len(sides)
    parts = _lined_up([*read_flat_lists(parts, sides, options), *sides], options)
    for part in parts:
        if part.lines is not None and not options.input_format:
            warn_of_tabs(part.lines.head(), part.name)
    size = common_size(parts, options.first, may_be_lists=True)

    # Of the files that bring their own, the choice must not hang on the order of the arguments.
    by_name = sorted(range(len(parts)), key=lambda place: (place >= len(files), parts[place].name))
    source_place = len(files) if sources else next((p for p in by_name if parts[p].has_source), None)
    given_references = range(len(parts) - len(references), len(parts))
    reference_places = given_references or _own_references(parts, by_name)
    join = Join(parts, names, source_place, reference_places, size)
    _check_limits(join)
    _check_sources(join)
    warn_of_slips(join)
    longest = max(part.longest_list // max(len(part.systems), 1) for part in parts)
    languages = {part.language for part in parts if part.language}
    features = {
        name: part.features[system]
        for part, renaming in zip(parts, names, strict=True)
        for system, name in renaming.items()
        if system in part.features
    }
    corpus = Corpus(
        join.systems,
        size,
        undoing(join, join.systems, longest, options.undo),
        has_source=source_place is not None,
        reference_count=sum(parts[place].reference_count for place in reference_places),
        engine_features=dict(sorted(features.items())),
        language=languages.pop() if len(languages) == 1 else None,
        reordered=tuple(
            name for part, own in zip(parts, names, strict=True) if part.reordered for name in own.values()
        ),
    )
    return with_document_file(corpus, options)


def read_set(source: AnyPath, references: Sequence[AnyPath], options: ReadOptions) -> Corpus:
    """A source and its references, lined up, with no system."""
    read = Reader(options.input_format, options)
    parts = [as_source(read.system(source)), *(as_references(read.system(path)) for path in references)]
    read.warn_of_idle()
    parts = _lined_up(parts, options)
    size = common_size(parts, options.first)
    join = Join(parts, [{}] * len(parts), 0, range(1, len(parts)), size)
    warn_of_slips(join)
    count = sum(part.reference_count for part in parts)
    corpus = Corpus((), size, join, has_source=True, reference_count=count, language=parts[0].language)
    return with_document_file(corpus, options)


def _lined_up(parts: Sequence[Part], options: ReadOptions) -> list[Part]:
    return without_unscored(match_documents(match_labels(place_lists(parts, options.first_id))))


def _with_systems(files: Sequence[SystemFile], parts: list[Part]) -> list[Part]:
    """A test set among the systems brings its source and references. Alone or named, it is a system."""
    alone = not any(part.systems for part in parts)
    has_references = any(part.reference_count for part in parts)
    for place, (file, part) in enumerate(zip(files, parts, strict=True)):
        if not (part.systems or part.has_source or part.reference_count):
            raise ComboError(f"{part.name} holds no translations.")
        if not part.systems and (file.name or (alone and (part.reference_count or not has_references))):
            if not file.name:
                stand_in = "reference" if part.reference_count else "source"
                warn(f"{part.name} holds no system's output, so its {stand_in} is read as a system.")
            parts[place] = as_systems(part)
    return parts


def _own_references(parts: Sequence[Part], order: Sequence[int]) -> list[int]:
    """The files whose references are used. Files of one test set often repeat them, and count once."""
    places = [place for place in order if parts[place].reference_count]
    if len(places) < 2:
        return places
    distinct: dict[int, int] = {}
    for place in places:
        digest = 0
        for segment in parts[place].segments():
            if any(segment.references):
                digest = hash((digest, *segment.references))
        distinct.setdefault(digest, place)
    return list(distinct.values())


def _check_limits(join: Join) -> None:
    check_system_count(len(join.systems), "the input")
    if sum(part.longest_list + len(part.systems) for part in join.parts) > MAX_HYPOTHESES:
        for segment in join():
            check_list_size(len(segment.hypotheses), f"segment {segment.index + 1:,}, over all systems")


def _check_sources(join: Join) -> None:
    """Warn of systems' files that bring different sources: their rows are probably not in one order."""
    parts = [part for part in join.parts if part.has_source and part.systems]
    if len(parts) < 2:
        return
    rows = islice(zip(*(part.segments() for part in parts), strict=False), join.size)
    for number, row in enumerate(rows, 1):
        sources = {
            "".join(s.source.split()): part.name for s, part in zip(row, parts, strict=True) if s.source
        }
        if len(sources) > 1:
            one, other, *_ = sources.values()
            warn(f"{one} and {other} have different sources for segment {number:,}. Are they in one order?")
            return


def undoing(segments: Segments, systems: Sequence[str], longest: int, steps: Sequence[str]) -> Segments:
    """The segments with `steps` undone, after a warning of what else should be. `longest` is a list's size."""
    samples: dict[str, list[str]] = {system: [] for system in systems}
    size = min(SAMPLE_SIZE, max(SAMPLE_SIZE // 10, _SAMPLE_LINES // max(longest, 1)))
    sample = list(islice(firsts_only(segments()), size))
    for segment in sample:
        for hypothesis in segment.hypotheses:
            samples[hypothesis.system].append(hypothesis.text)
    sources = [segment.source or "" for segment in sample]
    references = list(zip(*(segment.references for segment in sample), strict=True))
    undo = plan_undo(samples, steps, sources, references)

    def undone() -> Iterator[Segment]:
        for segment in segments():
            before = segment.references
            pairs = zip(before, undo(segment).references, strict=True)
            segment.references = tuple(
                Unscored(new) if isinstance(old, Unscored) else new for old, new in pairs
            )
            yield segment

    return undone if steps else segments
