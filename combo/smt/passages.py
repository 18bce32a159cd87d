"""An engine's input: lines of text, perhaps with their parses, or lattices."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, repeat
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.base.limits import MAX_LINE_CHARACTERS, MAX_RECORD_CHARACTERS
from combo.io.formats.idle import warn_of_idle_reading
from combo.io.formats.names import extension
from combo.io.formats.options import DOCUMENT_FORMATS, LATTICE_FORMATS
from combo.io.formats.protocol import is_added, named_format
from combo.io.lattices.detect import lattice_format
from combo.io.lattices.lattice_reader import lattices_of
from combo.io.lines import Lines
from combo.io.texts import Stream, Texts, format_of, is_plain, open_texts
from combo.io.trees import Tree
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath
from combo.smt.lattice_input import InputLattice
from combo.smt.trees import Parses, read_parses


class Passage(NamedTuple):
    text: str = ""
    tree: Tree | None = None
    lattice: InputLattice | None = None
    id: str | None = None
    document: str | None = None


@dataclass(frozen=True)
class Passages:
    """Can be read many times."""

    size: int
    stream: Callable[[], Iterator[Passage]]
    name: str = "the source"
    are_lattices: bool = False

    def __iter__(self) -> Iterator[Passage]:
        return self.stream()

    def __len__(self) -> int:
        return self.size

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Passages":
        return cls(len(texts), lambda: map(Passage, texts))

    def parsed(
        self, path: AnyPath | None, encoding: str | None = None, first: int | None = None
    ) -> "Passages":
        """With the trees of a file, if one is named."""
        if path is None:
            return self
        if self.are_lattices:
            raise ComboError("trees go with lines of text, not with lattices. Leave out one of them.")
        trees = matched(read_parses(path, encoding), self.size, self.name, first)

        def stream() -> Iterator[Passage]:
            return (each._replace(tree=tree) for each, tree in zip(self, padded(trees), strict=False))

        return replace(self, stream=stream)


def read_passages(path: AnyPath, options: ReadOptions, expected: str | None = None) -> Passages:
    """`expected` is the lattice format that the model takes, if it says so. Otherwise the file shows it."""
    given = options.input_format
    if (given in DOCUMENT_FORMATS or is_added(given)) if given else not is_plain(path, options.encoding):
        document = named_format(given) or format_of(path, options.encoding) or "tmx"
        warn_of_idle_reading(options, {document})
        return _of_texts(open_texts(path, "source", options), options.first)
    lines = Lines(path, options.encoding, MAX_RECORD_CHARACTERS)
    found = lattice_format(lines.head(), extension(path))
    if expected and not (options.input_format or found):
        options = replace(options, input_format=expected)
    format = options.input_format or found or "text"
    warn_of_idle_reading(options, {str(format)}, has_paths=False)
    if format in LATTICE_FORMATS:
        lattices = lattices_of(lines, format, options)
        return Passages(
            len(lattices),
            lambda: (Passage(lattice=InputLattice.of(each)) for each in lattices),
            lines.name,
            True,
        )
    if format != "text":
        raise ComboError(f"a model translates text or lattices ({', '.join(LATTICE_FORMATS)}), not {format}.")
    lines.longest = MAX_LINE_CHARACTERS
    return _of_texts(lines, options.first)


def _of_texts(texts: Texts, first: int | None) -> Passages:
    size = min(len(texts), first or len(texts))
    if not (isinstance(texts, Stream) and (segments := texts.segments)):
        return Passages(size, lambda: map(Passage, islice(texts, size)), texts.name)

    def stream() -> Iterator[Passage]:
        for text, segment in islice(zip(texts, segments(), strict=False), size):
            yield Passage(text, id=segment.id, document=segment.document)

    return Passages(size, stream, texts.name)


def matched(trees: Parses, size: int, name: str, first: int | None = None) -> Parses:
    """The trees, once it is known that there is one for each of `size` lines."""
    if len(trees) < size or (trees.filled > size and first is None):
        raise ComboError(
            f"{trees.name} has {len(trees):,} parses but {name} has {size:,} lines. Give one for each line, "
            "with an empty line or () where the parser failed."
        )
    return trees


def padded(trees: Parses | None) -> Iterator[Tree | None]:
    """A tree for any number of lines, or None for each if there is no file."""
    return repeat(None) if trees is None else chain(trees, repeat(Tree()))
