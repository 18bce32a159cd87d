"""Telling a file's format, and handing it to its reader."""

import re

from combo.base.errors import ComboError, unknown
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.binary import AnyPath
from combo.io.formats.names import extension
from combo.io.formats.nbest import read_nbest
from combo.io.formats.nbest_features import FeatureParser
from combo.io.formats.nbest_fields import START, parse_fields
from combo.io.formats.options import FORMATS, LATTICE_FORMATS, LIST_FORMATS
from combo.io.formats.part import Part, plain_text
from combo.io.lattices.detect import lattice_format
from combo.io.lines import Lines
from combo.options.reading import ReadOptions

_BY_EXTENSION = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
}
_MARKUP = re.compile(r"<(dataset|mteval|srcset|refset|tstset)[\s>]|<doc\s[^<>]*\bdocid\s*=", re.IGNORECASE)
_PROLOGUE = ("<?xml", "<!--", "<!doctype")
_FAIRSEQ = re.compile(r"[HD]-\d+\t-?(\d[\d.e+-]*|inf|nan)(\t|$)")
_JSON = re.compile(r'\{\s*"(?:[^"\\]|\\.)*"\s*:|\[\s*(?:\{\s*"|".*"\s*\]$)')


def read_part(path: AnyPath, format: str | None, options: ReadOptions) -> Part:
    if format not in (None, *FORMATS, *LATTICE_FORMATS):
        raise unknown("input format", str(format), FORMATS + LATTICE_FORMATS)
    lines = Lines(path, options.encoding)
    format = format or detect(lines.head(), extension(path), lines.name)
    if format != "text":
        lines.longest = MAX_RECORD_CHARACTERS
    part = _read(lines, format, options)
    if not part.size:
        remedy = "It is empty." if format == "text" else f"It was read as {format}; see --input-format."
        raise ComboError(f"{lines.name} has no segments. {remedy}")
    return part


def detect(head: list[str], extension: str, name: str) -> str:
    """The format of a file that begins with these lines. Whatever is in doubt is plain text."""
    filled = [line.strip(" ") for line in head if line.strip()]
    if not filled:
        return "text"
    first = filled[0].lstrip()
    if markup := _markup_format(filled, extension):
        return markup
    if _is_list(filled):
        return "moses"
    if any(_FAIRSEQ.match(line) for line in filled if line[1:2] == "-"):
        return "fairseq"
    if extension in _BY_EXTENSION:
        return _BY_EXTENSION[extension]
    if _JSON.match(first) and 2 * sum(bool(_JSON.match(line)) for line in filled) > len(filled):
        return "jsonl"
    if lattice := lattice_format(head, extension):
        return lattice
    from combo.io.formats.table_layout import table_format

    return table_format(head, name) or "text"


def document_format(head: list[str], extension: str) -> str | None:
    """Where a name or a root element leaves no doubt that the file is no plain text."""
    filled = [line.strip(" ") for line in head if line.strip()]
    return (_markup_format(filled, extension) or _BY_EXTENSION.get(extension)) if filled else None


def _markup_format(lines: list[str], extension: str) -> str | None:
    first = lines[0].lstrip()
    prologue = first.lower().startswith(_PROLOGUE)
    if root := (_MARKUP.search("\n".join(lines)) if prologue else _MARKUP.match(f"{first}\n")):
        return "xml" if root[0].lower().startswith("<dataset") else "sgml"
    if extension in (".xml", ".sgm", ".sgml") and first.startswith("<"):
        return "xml" if extension == ".xml" else "sgml"
    return None


def _is_list(lines: list[str]) -> bool:
    """Whether most lines start with an id, and either carry scores or count up from the first segment."""
    starts = [start for line in lines[:20] if (start := START.match(line))]
    if 2 * len(starts) <= len(lines[:20]) and not (starts and START.match(lines[0]) and len(lines) == 2):
        return False
    parsed = [parse_fields(start.string[start.end() :], FeatureParser()) for start in starts]
    if any(fields.feature_field is not None or fields.total for fields in parsed):
        return True
    return len(starts) > 1 and int(starts[0][1]) == 0


def _read(lines: Lines, format: str, options: ReadOptions) -> Part:
    if format in LIST_FORMATS:
        return read_nbest(lines)
    if format == "fairseq":
        from combo.io.formats.fairseq import read_fairseq

        return read_fairseq(lines)
    if format == "jsonl":
        from combo.io.formats.jsonl import read_jsonl

        return read_jsonl(lines, options)
    if format in ("csv", "tsv"):
        from combo.io.formats.table import read_table

        return read_table(lines, format, options)
    if format in ("xml", "sgml"):
        from combo.io.formats.markup import read_markup

        return read_markup(lines)
    if format in LATTICE_FORMATS:
        from combo.io.lattices.lattice_reader import lattice_part

        return lattice_part(lines, format, options)
    return plain_text(lines)
