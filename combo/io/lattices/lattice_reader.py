"""From lattice files to checked lattices, and to n-best lists."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from combo.base.errors import ComboError, listing, warn
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.base.progress import track
from combo.core.hypothesis import Hypothesis
from combo.io.formats.idle import warn_of_idle_reading
from combo.io.formats.names import extension, visible_files
from combo.io.formats.options import FST_FORMATS, LATTICE_FORMATS
from combo.io.formats.protocol import named_format
from combo.io.lattices.cn import read_cn
from combo.io.lattices.detect import lattice_format
from combo.io.lattices.fst import FstReader
from combo.io.lattices.lattice import Lattice
from combo.io.lattices.plf import plf_dialect, read_plf
from combo.io.lattices.slf import read_slf
from combo.io.lines import Lines
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

_KEPT_EDGES = 200_000
"""Input up to this size is parsed once and kept; more is parsed again on each pass."""

Stream = Callable[[], Iterator[Lattice]]


@dataclass(frozen=True)
class Lattices:
    """Checked lattices that can be streamed more than once."""

    name: str
    format: str
    size: int
    feature_names: tuple[str, ...]
    stream: Stream

    def __iter__(self) -> Iterator[Lattice]:
        return self.stream()

    def __len__(self) -> int:
        return self.size


def read_lattices(paths: Sequence[AnyPath], options: ReadOptions = ReadOptions()) -> Lattices:  # noqa: B008
    """The lattices of these files and folders, one after another."""
    names, streams = [], []
    for path in chain.from_iterable(map(_files, paths)):
        lines = Lines(path, options.encoding, MAX_RECORD_CHARACTERS)
        format = named_format(options.input_format) or lattice_format(lines.head(), extension(path))
        if format not in LATTICE_FORMATS:
            raise ComboError(
                f"{lines.name} does not look like a lattice. If it is one, name its format with "
                f"--input-format: {', '.join(LATTICE_FORMATS)}."
            )
        names.append(lines.name)
        streams.append(_stream(lines, format, options))
    warn_of_idle_reading(options, set(), has_symbols=any(map(_has_symbols, streams)))
    return _checked(listing(names or map(str, paths), 2), streams, options.first)


def lattices_of(lines: Lines, format: str, options: ReadOptions) -> Lattices:
    stream = _stream(lines, format, options)
    if options.symbols is not None and format in FST_FORMATS and not _has_symbols(stream):
        warn(f"--symbols has no effect on {lines.name}, whose words are not numbers.")
    return _checked(lines.name, [stream], options.first)


def _has_symbols(stream: Stream) -> bool:
    return isinstance(stream, FstReader) and stream.numbered


def hypotheses(lattice: Lattice, count: int) -> list[Hypothesis]:
    """The best paths with distinct words."""
    names = lattice.graph.feature_names
    return [
        Hypothesis(path.text, "", rank, path.score, dict(zip(names, path.features, strict=True)))
        for rank, path in enumerate(lattice.graph.kbest(lattice.weights, count))
    ]


def _files(path: AnyPath) -> Sequence[AnyPath]:
    name = os.fspath(path)
    return visible_files(name) if name != "-" and os.path.isdir(name) else [path]  # noqa: PTH112 (as in names.py)


def _stream(lines: Lines, format: str, options: ReadOptions) -> Stream:
    if format in FST_FORMATS:
        symbols = None if options.symbols is None else Lines(options.symbols, options.encoding)
        return FstReader(lines, format, symbols)
    if format.startswith("plf"):
        return partial(read_plf, lines, named_format(options.input_format) or plf_dialect(lines))
    return partial(read_cn, lines) if format == "cn" else partial(read_slf, lines, options.encoding)


def _checked(name: str, streams: Sequence[Stream], first: int | None) -> Lattices:
    def stream() -> Iterator[Lattice]:
        return islice(chain.from_iterable(each() for each in streams), first)

    parsed: list[Lattice] = []
    features: dict[str, None] = {}
    size = edges = 0
    for size, lattice in enumerate(track(stream(), f"reading {name}"), 1):
        features.update(dict.fromkeys(lattice.graph.feature_names))
        edges += len(lattice.notes) + 10
        if edges <= _KEPT_EDGES or size == 1:
            parsed.append(lattice)
    if not size:
        raise ComboError(f"{name} holds no lattices.")
    return Lattices(
        name, parsed[0].format, size, tuple(features), parsed.__iter__ if len(parsed) == size else stream
    )
