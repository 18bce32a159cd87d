"""Writing a corpus in any format, and saying what that format cannot hold."""

import os
from pathlib import Path
from typing import TextIO

from combo.base.errors import ComboError, unknown, warn
from combo.core.corpus import Corpus
from combo.io.binary import AnyPath
from combo.io.formats.fairseq import write_fairseq
from combo.io.formats.jsonl_writer import write_jsonl
from combo.io.formats.markup_writer import FORBIDDEN, write_sgml, write_xml
from combo.io.formats.nbest_fields import ListId
from combo.io.formats.nbest_writer import nbest_line, original_fields
from combo.io.formats.options import FORMATS, LATTICE_FORMATS, LIST_FORMATS
from combo.io.formats.table_writer import write_table
from combo.io.formats.text_writer import write_folder, write_lines
from combo.io.output import open_output

_SOURCE, _REFERENCES, _SYSTEMS = "the source", "the references", "the systems' names"
_RANKS, _SCORES, _FEATURES = "hypotheses after each system's first", "scores", "features"
_NAMES, _TOKENS, _LINKS, _EXTRAS = "features' names", "token scores", "alignments", "the lists' other fields"
_DOCUMENTS, _IDS, _LIST_IDS, _LANGUAGE = "documents", "segment ids", "the lists' ids", "the language"
_BREAKS, _CONTROLS = "line breaks inside a segment", "control characters"

_DETAIL = (_RANKS, _SCORES, _FEATURES, _TOKENS, _LINKS, _EXTRAS)
_LABELS = (_DOCUMENTS, _IDS, _LANGUAGE)
_LOST = {
    "text": (_SOURCE, _REFERENCES, *_DETAIL, *_LABELS, _LIST_IDS, _BREAKS),
    **dict.fromkeys(LIST_FORMATS, (_SOURCE, _REFERENCES, _SYSTEMS, *_LABELS)),
    "zmert": (_SOURCE, _REFERENCES, _SYSTEMS, _NAMES, *_LABELS),
    "fairseq": (_SYSTEMS, _FEATURES, _EXTRAS, *_LABELS, _BREAKS),
    "jsonl": (),
    "csv": (*_DETAIL, _LANGUAGE),
    "tsv": (*_DETAIL, _LANGUAGE),
    "xml": (*_DETAIL, _CONTROLS),
    "sgml": _DETAIL,
}


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise unknown("format", format, FORMATS + LATTICE_FORMATS)


def write_corpus(corpus: Corpus, format: str, path: AnyPath | None = None) -> None:
    """Write to `path`, or to standard output. As text, several systems make a folder."""
    check_format(format)
    name = "-" if path is None else os.fspath(path)
    several = len(corpus.systems) > 1
    if format == "text" and several and name == "-":
        raise ComboError(f"as text, {len(corpus.systems):,} systems need a file each. Name a folder with -o.")
    folder = format == "text" and name != "-" and (several or name.endswith(os.sep) or Path(name).is_dir())
    held = set() if format == "jsonl" else _contents(corpus)
    if folder:
        write_folder(corpus, name)
        held -= {_SOURCE, _REFERENCES}
    elif format == "text":
        write_lines(corpus, name)
    else:
        with open_output(name) as stream:
            _write(corpus, format, stream, held)
    if lost := [what for what in _LOST[format] if what in held]:
        warn(f"{format} cannot hold {', '.join(lost)}. To keep everything, use --to jsonl.")


def _write(corpus: Corpus, format: str, stream: TextIO, held: set[str]) -> None:
    if format in LIST_FORMATS:
        for segment in corpus:
            stream.writelines(nbest_line(segment, each, dialect=format) + "\n" for each in segment.hypotheses)
    elif format in ("csv", "tsv"):
        write_table(corpus, stream, "," if format == "csv" else "\t", _DOCUMENTS in held, _BREAKS in held)
    else:
        writers = {"fairseq": write_fairseq, "jsonl": write_jsonl, "xml": write_xml, "sgml": write_sgml}
        writers[format](corpus, stream)


def _contents(corpus: Corpus) -> set[str]:
    """Which of the things that some format loses are there to lose."""
    held: set[str] = set()

    def note(*findings: tuple[str, object]) -> None:
        held.update(what for what, present in findings if present)

    note(
        (_SOURCE, corpus.has_source),
        (_REFERENCES, corpus.reference_count),
        (_SYSTEMS, len(corpus.systems) > 1),
        (_FEATURES, any(corpus.engine_features.values())),
        (
            _NAMES,
            any(not name.startswith("F_") for names in corpus.engine_features.values() for name in names),
        ),
        (_LANGUAGE, corpus.language),
    )
    for segment in corpus:
        text = "".join(
            [segment.source or "", *segment.references, *(each.text for each in segment.hypotheses)]
        )
        note(
            (_DOCUMENTS, segment.document),
            (_LIST_IDS if isinstance(segment.id, ListId) else _IDS, segment.id),
            (_BREAKS, "\n" in text),
            (_CONTROLS, FORBIDDEN.search(text)),
        )
        for each in segment.hypotheses:
            fields = original_fields(each)
            note(
                (_RANKS, each.rank),
                (_SCORES, each.score is not None),
                (_TOKENS, each.token_scores),
                (_LINKS, each.alignment),
                (_EXTRAS, fields and fields.has_more),
            )
    return held
