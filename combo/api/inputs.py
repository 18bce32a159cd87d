"""From files, or from lists in memory, to a checked corpus."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.core.translation import Translation
from combo.flow.engines.planned import Planned
from combo.io.binary import AnyPath
from combo.io.formats.corpus_reader import read_corpus, undoing
from combo.io.formats.part import survey
from combo.options.reading import ReadOptions

Entry: TypeAlias = str | Hypothesis | Translation | None
Output: TypeAlias = Iterable[Entry | Iterable[Entry]]
"""One system's translations: for each segment, one or an n-best list."""
Systems: TypeAlias = Corpus | Planned | Mapping[str, Output] | Output
References: TypeAlias = Iterable[str] | Iterable[Iterable[str]]
Engines: TypeAlias = Mapping[str, Any]
"""For each name, a spec or an engine."""

ONLY_SYSTEM = "system"


def read(
    *systems: AnyPath,
    source: AnyPath | None = None,
    references: AnyPath | Sequence[AnyPath] = (),
    encoding: str | None = None,
    input_format: str | None = None,
    undo: str | Iterable[str] = (),
    first: int | None = None,
    first_id: int | None = None,
    source_column: str | None = None,
    reference_columns: str | Iterable[str] = (),
    ignore_columns: str | Iterable[str] = (),
    header: Iterable[str] = (),
    lattice_nbest: int = ReadOptions.lattice_nbest,
    symbols: AnyPath | None = None,
) -> Corpus:
    """Open files as the commands do, to pass in place of `systems`. They are streamed, not held in memory.

    The options are those of docs/formats.md.
    """
    options = ReadOptions(
        encoding=encoding,
        input_format=input_format,
        undo=tuple(several(undo)),
        first=first,
        first_id=first_id,
        source_column=source_column,
        reference_columns=tuple(several(reference_columns)),
        ignore_columns=tuple(several(ignore_columns)),
        header=tuple(several(header)),
        lattice_nbest=lattice_nbest,
        symbols=None if symbols is None else os.fspath(symbols),
    )
    return read_corpus(systems, source, several(references), options)


def several(items: AnyPath | Iterable[Any]) -> list[Any]:
    """One name or path stands for a list of one."""
    return [items] if isinstance(items, str | os.PathLike) else list(items)


def paths(items: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(item).expanduser().absolute() for item in several(items)]


def as_corpus(
    systems: Systems | None,
    source: Iterable[str] | None = None,
    references: References | None = None,
    engines: Engines | None = None,
    cache: bool | AnyPath = True,
) -> Corpus:
    return as_planned(systems, source, references, engines, cache).run()


def as_planned(
    systems: Systems | None,
    source: Iterable[str] | None,
    references: References | None,
    engines: Engines | None,
    cache: bool | AnyPath,
) -> Planned:
    if isinstance(systems, Planned):
        return systems
    if not engines:
        return Planned(_written(systems, source, references))
    from combo.flow.engines.naming import make_engines

    if systems is None or (isinstance(systems, Mapping) and not systems):
        source = _items(source, "source")
        size = len(source)
        systems = Corpus((), size, lambda: (Segment([], index=index) for index in range(size)))
    return Planned(_written(systems, source, references), make_engines(engines), cache)


def _written(systems: Systems | None, source: Iterable[str] | None, references: References | None) -> Corpus:
    corpus = systems if isinstance(systems, Corpus) else _of_lists({} if systems is None else systems)
    if source is None and references is None:
        return corpus
    sources = None if source is None else _texts(source, "source", corpus.size)
    streams = None if references is None else _reference_streams(references, corpus.size)

    def segments() -> Iterator[Segment]:
        for place, segment in enumerate(corpus):
            if sources is not None:
                segment.source = sources[place]
            if streams is not None:
                segment.references = tuple(stream[place] for stream in streams)
            yield segment

    survey("the input", segments)
    count = corpus.reference_count if streams is None else len(streams)
    return replace(
        corpus, segments=segments, has_source=corpus.has_source or sources is not None, reference_count=count
    )


def _of_lists(systems: Any) -> Corpus:
    named = (
        dict(systems.items())
        if hasattr(systems, "keys") and not hasattr(systems, "dtype")
        else {ONLY_SYSTEM: systems}
    )
    outputs = {str(name): _items(output, f"the output of {name}") for name, output in named.items()}
    sizes = {name: len(output) for name, output in outputs.items()}
    if len(set(sizes.values())) > 1:
        counts = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
        raise ComboError(f"the systems have different numbers of segments: {counts}.")
    if not any(sizes.values()):
        raise ComboError('there is nothing to read. Pass {"name": [a translation for each segment], ...}.')
    names = tuple(sorted(outputs))
    rows = zip(*([_list(entry, name) for entry in outputs[name]] for name in names), strict=True)
    joint = [[hypothesis for own in row for hypothesis in own] for row in rows]

    def segments() -> Iterator[Segment]:
        return (Segment(hypotheses, index=index) for index, hypotheses in enumerate(joint))

    part = survey("the input", segments)
    checked = undoing(segments, names, part.longest_list // len(names), ())
    return Corpus(names, len(joint), checked, engine_features=part.features)


def _list(entry: Any, system: str) -> list[Hypothesis]:
    single = isinstance(entry, str | bytes | Mapping) or not isinstance(entry, Iterable)
    return [
        replace(each, system=system, rank=rank)
        if isinstance(each, Hypothesis)
        else Hypothesis(_text(each, f"the output of {system}"), system, rank)
        for rank, each in enumerate([entry] if single else list(entry) or [""])
    ]


def _reference_streams(references: Any, size: int) -> list[list[str]]:
    given = _items(references, "references")
    if not any(isinstance(each, Iterable) and not isinstance(each, str | bytes) for each in given):
        return [_texts(given, "references", size)]
    streams = [_items(each, "each item of references") for each in given]
    if any(len(stream) != size for stream in streams):
        raise ComboError(
            f"references holds {len(streams):,} lists, and not all have a text for each of the {size:,} segments. "
            "Pass one list for each reference translation; from one list for each segment, pass zip(*references)."
        )
    if len(streams) == size > 1:
        warn(
            "references is square, and is read as one list for each reference translation, not each segment."
        )
    return [_texts(stream, "references", size) for stream in streams]


def as_texts(given: Any, what: str) -> list[str]:
    return [_text(each, what) for each in _items(given, what)]


def _texts(given: Any, what: str, size: int) -> list[str]:
    texts = as_texts(given, what)
    if len(texts) != size:
        raise ComboError(f"{what} has {len(texts):,} segments but the systems have {size:,}.")
    return texts


def _items(given: Any, what: str) -> list[Any]:
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise ComboError(
            f"{what} must be a list with an item for each segment, not {type(given).__name__}. "
            "For files, use combo.read()."
        )
    return list(given)


def _text(given: Any, what: str) -> str:
    if isinstance(given, str | Translation):
        return str(given)
    if given is None or (isinstance(given, float) and given != given):  # NaN is pandas's empty cell
        return ""
    raise ComboError(f"{what} must hold texts, not {type(given).__name__}.")
