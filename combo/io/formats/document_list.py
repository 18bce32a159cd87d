"""The document and the domain of each segment, given beside the translations."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from typing import Any, NamedTuple

from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.core.segment import Segment
from combo.io.lines import Lines
from combo.options.reading import ReadOptions


class _Origin(NamedTuple):
    document: str | None = None
    domain: str | None = None


class _OriginFile:
    """Can be read many times."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines

    def __iter__(self) -> Iterator[_Origin]:
        for number, line in enumerate(self._lines, 1):
            fields = line.rstrip().split("\t")
            if len(fields) > len(_Origin._fields):
                raise self._lines.error(
                    number,
                    f"{len(fields):,} fields between tabs. Write a document, or a document, a tab and its domain.",
                )
            yield _Origin(*(field.strip() or None for field in fields))


def with_document_file(corpus: Corpus, options: ReadOptions) -> Corpus:
    """The corpus with what the file of `options.documents` says, if there is one."""
    if options.documents is None:
        return corpus
    lines = Lines(options.documents, options.encoding)
    is_cut = options.first == corpus.size
    if len(lines) < corpus.size or (lines.filled > corpus.size and not is_cut):
        raise ComboError(
            f"{lines.name} has {len(lines):,} lines but there are {corpus.size:,} segments. "
            "--documents needs a line for each segment, which names its document."
        )
    return _with_origins(corpus, _OriginFile(lines), lines.name)


def with_documents(corpus: Corpus, documents: Any) -> Corpus:
    """For lists in memory. An item is a document's name, or a pair of that and its domain."""
    if documents is None:
        return corpus
    if not _is_list(documents):
        raise ComboError(
            f"documents must be a list with an item for each segment, not {type(documents).__name__}. "
            "For a file, use combo.read(..., documents=FILE)."
        )
    origins = list(map(_origin_of, documents))
    if len(origins) != corpus.size:
        raise ComboError(f"documents has {len(origins):,} items but there are {corpus.size:,} segments.")
    return _with_origins(corpus, origins, "documents")


def _is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)


def _origin_of(item: Any) -> _Origin:
    fields = item.rstrip().split("\t") if isinstance(item, str) else list(item) if _is_list(item) else [item]
    is_nested = any(isinstance(field, Iterable) and not isinstance(field, str) for field in fields)
    if is_nested or len(fields) > len(_Origin._fields):
        raise ComboError(f"each item of documents must be a name or (name, domain), not {repr(item)[:60]}.")
    return _Origin(*map(_name, fields))


def _name(field: Any) -> str | None:
    if field is None or (isinstance(field, float) and field != field):  # NaN is pandas's empty cell
        return None
    return str(field).strip() or None


def _with_origins(corpus: Corpus, origins: Iterable[_Origin], name: str) -> Corpus:
    if _seem_swapped(origins):
        warn(
            f"{name} seems to give the domain first: its first field has fewer values than its second. "
            "It is read as the document, then the domain; if that is wrong, swap the two."
        )

    def segments() -> Iterator[Segment]:
        for segment, origin in zip(corpus, origins, strict=False):
            segment.document = origin.document or segment.document
            segment.domain = origin.domain or segment.domain
            yield segment

    return replace(corpus, segments=segments)


def _seem_swapped(origins: Iterable[_Origin]) -> bool:
    """Reads all of them, and so raises whatever is wrong with a file."""
    documents: set[str | None] = set()
    domains: set[str | None] = set()
    for document, domain in origins:
        if document and domain:
            documents.add(document)
            domains.add(domain)
    return len(domains) > len(documents)
