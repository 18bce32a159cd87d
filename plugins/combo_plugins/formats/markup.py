"""WMT XML and mteval SGML: test sets and systems' output, in documents."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, TextIO

from combo import Segment
from combo.core.corpus import Corpus
from combo.io.formats.part import Part
from combo.io.lines import Lines
from combo.io.output import CONTROL_CHARACTERS
from combo.options.reading import ReadOptions

_ROOT = re.compile(r"<(dataset|mteval|srcset|refset|tstset)[\s>]|<doc\s[^<>]*\bdocid\s*=", re.IGNORECASE)
_PROLOGUE = ("<?xml", "<!--", "<!doctype")
_SPECIAL = re.compile(r"[&<>\r\n]|^[ \t]|[ \t]$")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_DOCUMENT_SIZE = 1_000
"""Segments that belong to no document are put in documents of this many."""

Document = list[tuple[str, list[str]]]
"""For each segment, its id and its texts: the source, the references, then the systems'."""


@dataclass
class _Markup:
    extensions: ClassVar[tuple[str, ...]]
    holds = {"source", "references", "systems", "documents", "domains", "ids", "language", "line_breaks"}

    def detect(self, head: Sequence[str], extension: str) -> bool:
        lines = [line.strip(" ") for line in head if line.strip()]
        first = lines[0].lstrip()
        prologue = first.lower().startswith(_PROLOGUE)
        if root := (_ROOT.search("\n".join(lines)) if prologue else _ROOT.match(f"{first}\n")):
            return root[0].lower().startswith("<dataset") == isinstance(self, WmtXml)
        return extension in self.extensions and first.startswith("<")

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        from combo_plugins.formats.markup_reader import read_markup

        return read_markup(lines)


class WmtXml(_Markup):
    """The XML of WMT's test sets, with the source, references and any number of systems."""

    extensions = (".xml",)

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        language = _attributes(lang=corpus.language)
        tags = [("src", "")] if corpus.has_source else []
        tags += [("ref", language + _attributes(translator=name)) for name in _translators(corpus)]
        tags += [("hyp", _attributes(system=system) + language) for system in corpus.systems]
        out.write('<?xml version="1.0" encoding="utf-8"?>\n<dataset id="combo">\n')
        for name, domain, document in _documents(corpus):
            out.write(f"  <doc{_attributes(id=name, domain=domain)}>\n")
            for column, (tag, attributes) in enumerate(tags):
                segments = CONTROL_CHARACTERS.sub(" ", _segments(document, column, " " * 8))
                out.write(f"    <{tag}{attributes}>\n      <p>\n{segments}      </p>\n    </{tag}>\n")
            out.write("  </doc>\n")
        out.write("</dataset>\n")


class MtevalSgml(_Markup):
    """The SGML of NIST's mteval: srcset, refset and tstset."""

    extensions = (".sgm", ".sgml")
    holds = _Markup.holds | {"control_characters"}

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        sets: dict[str, Sequence[str | None]] = {
            "srcset": [None] if corpus.has_source else [],
            "refset": _translators(corpus),
            "tstset": corpus.systems,
        }
        start = 0
        for tag, authors in sets.items():
            if not authors:
                continue
            out.write(
                f"<{tag}{_attributes(setid='combo', srclang='any', trglang=corpus.language or 'any')}>\n"
            )
            for name, domain, document in _documents(corpus):
                for column, author in enumerate(authors, start):
                    attributes = _attributes(sysid=author, docid=name, genre=domain)
                    out.write(f"<doc{attributes}>\n{_segments(document, column, '')}</doc>\n")
            out.write(f"</{tag}>\n")
            start += len(authors)


def _translators(corpus: Corpus) -> list[str]:
    """Names that sort in the references' order."""
    count = corpus.reference_count
    return [chr(ord("A") + n) if count <= 26 else f"{n + 1:04}" for n in range(count)]


def _documents(corpus: Corpus) -> Iterator[tuple[str, str | None, Document]]:
    """Each with its name and its domain."""

    def origin(segment: Segment) -> tuple[str, str | None]:
        return segment.document or f"doc{segment.index // _DOCUMENT_SIZE + 1}", segment.domain

    for (name, domain), segments in groupby(corpus, origin):
        yield name, domain, [(segment.id or str(segment.index + 1), _texts(segment)) for segment in segments]


def _texts(segment: Segment) -> list[str]:
    source = [] if segment.source is None else [segment.source]
    return [*source, *segment.references, *(hypothesis.text for hypothesis in segment.hypotheses)]


def _segments(document: Document, column: int, indent: str) -> str:
    return "".join(
        f"{indent}<seg{_attributes(id=id)}>{_escape(texts[column])}</seg>\n" for id, texts in document
    )


def _attributes(**values: str | None) -> str:
    escaped = {
        name: _escape(CONTROL_CHARACTERS.sub(" ", value)).replace('"', "&quot;")
        for name, value in values.items()
        if value
    }
    return "".join(f' {name}="{value}"' for name, value in escaped.items())


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda special: _ENTITIES.get(special[0]) or f"&#{ord(special[0])};", text)
