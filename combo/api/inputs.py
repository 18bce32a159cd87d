"""From files, or from lists in memory, to a checked corpus."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from combo.api.idle_plugins import warn_of_idle_options, warn_of_idle_search
from combo.api.operation import operation, with_plugins
from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec, Unregistered, parse_options
from combo.core.segment import Segment
from combo.core.translation import Translation
from combo.flow.engines.planned import Planned
from combo.io.formats.corpus_reader import read_corpus, undoing
from combo.io.formats.names import system_files
from combo.io.formats.part import survey
from combo.io.formats.slips import Roles, Text, warn_of_slipped_rows
from combo.io.texts import Pairs, open_pairs
from combo.io.tmx import is_tmx
from combo.options.combining import Engines
from combo.options.declaring import several
from combo.options.idle import warn_of_idle
from combo.options.reading import PairFiles, Read, ReadOptions, SystemFiles
from combo.options.shared import AnyPath

ONLY_SYSTEM = "system"


@dataclass(frozen=True)
class OpenedFiles(Corpus):
    paths: tuple[Path, ...] = ()
    """The files that it streams from, which no output may replace."""


def read(*systems: AnyPath, **options: Any) -> Corpus:
    """Open files as the commands do, to pass in place of `systems`. They are streamed, not held in memory."""
    return _read(systems, **options)


@operation(Read)
def _read(options: Read) -> Corpus:
    """`read`, with a list of systems."""
    corpus = as_planned(options, options.source, options.references).files
    sides = [*several(options.source), *several(options.references), *several(options.documents)]
    files = [file.path for file in system_files(several(options.systems), sides)]
    return OpenedFiles(**vars(corpus), paths=tuple(Path(each).absolute() for each in (*files, *sides)))


_systems, *_others = signature(_read).parameters.values()
_keywords = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in _others]
read.__signature__ = signature(_read).replace(  # type: ignore[attr-defined]
    parameters=[_systems.replace(kind=Parameter.VAR_POSITIONAL), *_keywords]
)


def paths(items: Any) -> list[Path]:
    return [Path(item).expanduser().absolute() for item in several(items)]


def search_options(given: Mapping[str, Any] | str | None) -> Mapping[str, Any]:
    options = parse_options(given, "--search") if isinstance(given, str) else given or {}
    warn_of_idle_search(options)
    return options


def lies_among(systems: Any, sides: Any) -> bool:
    """Whether one of these files is in a folder of systems, so that naming it keeps it from being read as one."""
    if not isinstance(systems, SystemFiles):
        return False
    files = several(systems.systems)
    return len(system_files(files, several(sides))) < len(system_files(files, ()))


def pairs_of(files: PairFiles) -> Pairs:
    source = files.input or files.source
    assert source
    warn_of_idle(files, has_tmx=lambda: is_tmx(source))
    return open_pairs(
        source, files.target, files.encoding, files.first, files.source_language, files.target_language
    )


def as_planned(
    systems: Any,
    source: Any = None,
    references: Any = None,
    engines: Engines | None = None,
    nbest: int | None = None,
) -> Planned:
    """The input, with a further system for each engine once it is run."""
    started = _engines(engines.engines, nbest) if engines and engines.engines else {}
    cache = engines.cache if engines else True
    if isinstance(systems, SystemFiles):
        files, reading = several(systems.systems), with_plugins(systems.only(ReadOptions))
        if not started:
            return Planned(_noting_first(read_corpus(files, source, several(references), reading), reading))
        from combo.flow.engines.files import read_as_written

        written = read_as_written(files, source, several(references), reading)
        return Planned(_noting_first(written, reading), started, cache, reading.undo)
    if started and (systems is None or (isinstance(systems, Mapping) and not systems)):
        source = _items(source, "source")
        size = len(source)
        systems = Corpus((), size, lambda: (Segment([], index=index) for index in range(size)))
    return Planned(_written(systems, source, references), started, cache)


def _noting_first(corpus: Corpus, reading: ReadOptions) -> Corpus:
    return replace(corpus, truncated=reading.first is not None)


def _engines(given: Any, nbest: int | None) -> dict[str, Any]:
    """By name, or as the command line gives them: a tuple of NAME=SPEC."""
    from combo.flow.engines.naming import make_engines, name_engines

    def imported(engine: object) -> object:
        spec = given_plugin("decoder", engine) if isinstance(engine, str | type) else engine
        if isinstance(spec, str | Spec):
            warn_of_idle_options("decoder", spec)
        return spec.plugin if isinstance(spec, Unregistered) else spec

    named = name_engines(given) if isinstance(given, tuple) else given
    if isinstance(named, Mapping):
        _check_names(named, "engines")
        named = {name: imported(engine) for name, engine in named.items()}
    return make_engines(named, nbest)


def _check_names(named: Mapping[Any, Any], what: str) -> None:
    """Such as 1 and "1"."""
    if twice := [name for name, count in Counter(map(str, named)).items() if count > 1]:
        raise ComboError(f"two {what} are named '{twice[0]}'. Give each its own name.")


def _written(systems: Any, source: Any, references: Any) -> Corpus:
    is_read = isinstance(systems, Corpus)
    corpus = systems if is_read else _of_lists({} if systems is None else systems)
    if source is not None or references is not None:
        corpus = _with_sides(corpus, source, references)
    elif is_read:
        return corpus
    roles = Roles(corpus.systems, corpus.has_source, corpus.reference_count)
    listed = Roles(
        () if is_read else corpus.systems,
        source is not None,
        0 if references is None else corpus.reference_count,
    ).names()
    texts = [Text(name, checked=name not in listed) for name in roles.names()]
    warn_of_slipped_rows(texts, map(roles.row, corpus))
    return corpus


def _with_sides(corpus: Corpus, source: Any, references: Any) -> Corpus:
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
    _check_names(named, "systems")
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
