"""Text to train on or to translate, from plain lines or from a format that holds several texts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Generic, Literal, TypeAlias, TypeVar

from combo.base.errors import ComboError
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.bitext import Bitext
from combo.io.formats.corpus_reader import read_set
from combo.io.formats.detect import document_format, read_part
from combo.io.formats.names import extension
from combo.io.formats.part import Segments
from combo.io.formats.protocol import named_format
from combo.io.formats.roles import as_references, as_source
from combo.io.formats.table_layout import find_layout, role_of
from combo.io.lines import Lines
from combo.io.output import one_line
from combo.io.tmx import Tmx, is_tmx
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

T = TypeVar("T")


@dataclass(frozen=True)
class Stream(Generic[T]):
    """Can be read many times."""

    name: str
    size: int
    items: Callable[[], Iterator[T]]
    segments: Segments | None = None
    """Those that the items come from, with their ids and documents."""

    def __iter__(self) -> Iterator[T]:
        return islice(self.items(), self.size)

    def __len__(self) -> int:
        return self.size


Texts: TypeAlias = Lines | Stream[str]
Pairs: TypeAlias = Bitext | Stream[tuple[str, str]]


def is_plain(path: AnyPath, encoding: str | None = None) -> bool:
    return not (is_tmx(path) or format_of(path, encoding))


def open_texts(
    path: AnyPath,
    side: Literal["source", "target"],
    options: ReadOptions,
    longest: int = MAX_RECORD_CHARACTERS,
) -> Texts:
    """A file's lines; or of TMX or any other format, one side. `longest` is the limit on a line."""
    if not options.input_format and is_tmx(path):
        memory = Tmx(path, encoding=options.encoding)
        return Stream(memory.name, len(memory), lambda: (pair[side == "target"] for pair in memory))
    format = options.input_format or format_of(path, options.encoding)
    if named_format(format) in (None, "text"):
        return Lines(path, options.encoding, longest)
    part = (as_source if side == "source" else as_references)(read_part(path, format, options))

    def texts() -> Iterator[str]:
        for segment in part.segments():
            text = segment.source if side == "source" else next(iter(segment.references), None)
            yield one_line(text or "")

    return Stream(part.name, part.size, texts, part.segments)


def open_pairs(
    source: AnyPath,
    target: AnyPath | None = None,
    encoding: str | None = None,
    first: int | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
) -> Pairs:
    """Without `target`, `source` holds both sides. The languages choose among those of a TMX file."""
    options = ReadOptions(encoding, first=first)
    if is_tmx(source):
        if target is not None:
            raise ComboError(f"{source} is a translation memory, which holds both sides. Leave out -t.")
        memory = Tmx(source, source_language, target_language, encoding)
        return Stream(memory.name, min(len(memory), first or len(memory)), memory.__iter__)
    if target is None and not _holds_source(source, encoding):
        return Bitext(source, None, encoding, first)
    if target is not None and not (format_of(source, encoding) or format_of(target, encoding)):
        return Bitext(source, target, encoding, first)
    corpus = read_set(source, [target or source], options)
    return Stream(
        " and ".join(str(path) for path in (source, target) if path),
        len(corpus),
        lambda: ((one_line(each.source or ""), one_line(each.references[0])) for each in corpus),
    )


def format_of(path: AnyPath, encoding: str | None) -> str | None:
    """A pipe is not looked into, as that would use it up."""
    if not Path(path).is_file() or str(path).startswith("/dev/"):
        return None
    return document_format(Lines(path, encoding).head(), extension(path), str(path))


def _holds_source(path: AnyPath, encoding: str | None) -> bool:
    """A table with no header is left to `Bitext`, which splits its lines at the tab."""
    if (format := format_of(path, encoding)) in ("csv", "tsv"):
        layout = find_layout(Lines(path, encoding).head(), format)
        return layout is not None and "source" in map(role_of, layout.header)
    if format and not read_part(path, format, ReadOptions(encoding)).has_source:
        raise ComboError(f"{path} holds no source text. Give the sides as two files with -s and -t.")
    return format is not None
