"""Lining a file of pseudo-references up with a corpus."""

import math
from dataclasses import replace

from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.segment import Segment
from combo.io.formats.corpus_reader import undoing
from combo.io.formats.detect import Reader
from combo.io.formats.documents import match_documents
from combo.io.formats.flat_lists import read_flat_lists
from combo.io.formats.joining import Join
from combo.io.formats.labels import match_labels
from combo.io.formats.names import name_systems, system_files
from combo.io.formats.numbering import place_lists
from combo.io.formats.part import Part, Segments, survey
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath


def read_pseudo_references(path: AnyPath, corpus: Corpus, options: ReadOptions) -> Segments:
    """For each segment of the corpus, one that holds its pseudo-references. `path` may be a folder of files."""
    files = system_files([path], ())
    # With any count for each source, text between tabs is a table only if it looks like one.
    read = Reader(None, ReadOptions(options.encoding, per_source=1, lattice_nbest=options.lattice_nbest))
    parts = [read.system(file.path) for file in files]
    for part in parts:
        if not (part.systems and part.filled):
            raise ComboError(f"{part.name} holds no translations to serve as pseudo-references.")
    names = name_systems([(file, part.systems) for file, part in zip(files, parts, strict=True)])
    parts = [_lined_up(part, corpus, options.first_id) for part in parts]
    join = Join(parts, names, None, (), corpus.size)
    longest = max(part.longest_list // len(part.systems) for part in parts)
    return undoing(join, join.systems, longest, options.undo)


def _lined_up(part: Part, corpus: Corpus, first_id: int | None) -> Part:
    anchor = _labels_of(corpus, with_documents=part.documents is not None)
    has_ids = part.ids is not None or (part.labels is not None and not part.counting)
    if not has_ids and len(part.systems) == part.longest_list == 1:
        count = _per_source(part, corpus.size)
        (part,) = read_flat_lists([part], [anchor], ReadOptions(per_source=count if count > 1 else None))
    _, part = match_documents(match_labels(place_lists([anchor, part], first_id)))
    if not part.filled <= corpus.size <= part.size:
        raise ComboError(
            f"{part.name} has pseudo-references for {part.size:,} segments, but the input has {corpus.size:,}. "
            "Give a list for each segment of the same text."
        )
    return part


def _labels_of(corpus: Corpus, with_documents: bool) -> Part:
    """The corpus as a file that the others follow. Its reader has dropped the ids that equal their places."""
    has_ids = any(segment.id is not None for segment in corpus)

    def labels(segment: Segment) -> Segment:
        id = str(segment.index) if has_ids and segment.id is None else segment.id
        return Segment([], "", id=id, document=segment.document if with_documents else None)

    part = survey("the input", lambda: map(labels, corpus))
    return replace(part, filled=corpus.size, reference_count=1)


def _per_source(part: Part, size: int) -> int:
    """Blank lines at the end are the last list's if the file divides with them, and else padding."""
    count = part.size // size if part.size % size == 0 else math.ceil(part.filled / size)
    if count * size > part.size:
        raise ComboError(
            f"{part.name} has {part.size:,} {'rows' if part.lines is None else 'lines'}, which is no multiple of "
            f"the input's {size:,} segments. Every source needs the same number of pseudo-references, or else a "
            "list with ids, as in Moses's format."
        )
    return count
