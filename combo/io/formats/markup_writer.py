"""Writing WMT XML and mteval SGML, with each system's best hypothesis."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TextIO

from combo.core.corpus import Corpus
from combo.core.segment import Segment

FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""Characters that XML cannot hold, even as references."""

_SPECIAL = re.compile(r"[&<>\r\n]|^[ \t]|[ \t]$")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_DOCUMENT_SIZE = 1_000
"""Segments that belong to no document are put in documents of this many."""

Document = list[tuple[str, list[str]]]
"""For each segment, its id and its texts: the source, the references, then the systems'."""


def write_xml(corpus: Corpus, stream: TextIO) -> None:
    language = _attributes(lang=corpus.language)
    tags = [("src", "")] * corpus.has_source
    tags += [("ref", language + _attributes(translator=name)) for name in _translators(corpus)]
    tags += [("hyp", _attributes(system=system) + language) for system in corpus.systems]
    stream.write('<?xml version="1.0" encoding="utf-8"?>\n<dataset id="combo">\n')
    for name, document in _documents(corpus):
        stream.write(f"  <doc{_attributes(id=name)}>\n")
        for column, (tag, attributes) in enumerate(tags):
            segments = FORBIDDEN.sub(" ", _segments(document, column, " " * 8))
            stream.write(f"    <{tag}{attributes}>\n      <p>\n{segments}      </p>\n    </{tag}>\n")
        stream.write("  </doc>\n")
    stream.write("</dataset>\n")


def write_sgml(corpus: Corpus, stream: TextIO) -> None:
    sets: dict[str, Sequence[str | None]] = {
        "srcset": [None] * corpus.has_source,
        "refset": _translators(corpus),
        "tstset": corpus.systems,
    }
    start = 0
    for tag, authors in sets.items():
        if not authors:
            continue
        stream.write(
            f"<{tag}{_attributes(setid='combo', srclang='any', trglang=corpus.language or 'any')}>\n"
        )
        for name, document in _documents(corpus):
            for column, author in enumerate(authors, start):
                stream.write(
                    f"<doc{_attributes(sysid=author, docid=name)}>\n{_segments(document, column, '')}</doc>\n"
                )
        stream.write(f"</{tag}>\n")
        start += len(authors)


def _translators(corpus: Corpus) -> list[str]:
    """Names that sort in the references' order."""
    count = corpus.reference_count
    return [chr(ord("A") + n) if count <= 26 else f"{n + 1:04}" for n in range(count)]


def _documents(corpus: Corpus) -> Iterator[tuple[str, Document]]:
    def name(segment: Segment) -> str:
        return segment.document or f"doc{segment.index // _DOCUMENT_SIZE + 1}"

    for document, segments in groupby(corpus, name):
        yield document, [(segment.id or str(segment.index + 1), _texts(segment)) for segment in segments]


def _texts(segment: Segment) -> list[str]:
    best = [hypothesis.text for hypothesis in segment.hypotheses if not hypothesis.rank]
    return [*([] if segment.source is None else [segment.source]), *segment.references, *best]


def _segments(document: Document, column: int, indent: str) -> str:
    return "".join(
        f"{indent}<seg{_attributes(id=id)}>{_escape(texts[column])}</seg>\n" for id, texts in document
    )


def _attributes(**values: str | None) -> str:
    escaped = {
        name: _escape(FORBIDDEN.sub(" ", value)).replace('"', "&quot;")
        for name, value in values.items()
        if value
    }
    return "".join(f' {name}="{value}"' for name, value in escaped.items())


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda special: _ENTITIES.get(special[0]) or f"&#{ord(special[0])};", text)
