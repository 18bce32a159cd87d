"""From the files, or the table and its columns, that a user names to a checked dataset."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

from combo.base.errors import ComboError, listing, warn
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.base.text.normalize import fold
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.fields import Field, named_numbers
from combo.io.formats.corpus_reader import read_corpus, undoing
from combo.io.formats.names import system_files
from combo.io.formats.part import survey
from combo.io.lines import Lines, LinesOfText
from combo.io.trees import Dependencies, Tree, read_conllu, read_trees
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath
from combo.qe.dataset import JUDGED, Dataset
from combo.qe.sheets import Sheet, feature_columns

# For each of a dataset's extras that is one value on a line or in a cell: its option, and how it is read.
_FIELDS: dict[str, tuple[str, Callable[[Field], Iterable[Any]]]] = {
    "token_scores": ("--token-scores", Field.log_probabilities),
    "subwords": ("--subwords", Field.texts),
    "group": ("--groups", Field.texts),
    "label": ("--scores", Field.numbers),
    "post_edit": ("--post-edits", Field.texts),
    "tags": ("--tags", Field.tags),
}
_PARSERS: dict[str, tuple[Callable[[Lines], Iterator[Any]], Any]] = {
    "tree": (read_trees, Tree()),
    "parse": (read_conllu, Dependencies()),
}
"""With what stands for a segment that has none."""

Parses = Callable[[], Iterator[Any]]


@dataclass(frozen=True)
class Inputs:
    """With a `table`, each of the others but the parses may name one of its columns in place of a file."""

    table: str | None = None
    source: str | None = None
    target: str | None = None
    others: Sequence[str] = ()
    columns: Sequence[str] = ()
    trees: str | None = None
    parses: str | None = None
    fields: Mapping[str, str | None] = field(default_factory=dict)
    """By the keys of _FIELDS. None stands for the table's column of the usual name, if there is one."""
    options: ReadOptions = field(default_factory=ReadOptions)


def read_dataset(inputs: Inputs, **labels: str | None) -> Dataset:
    """`labels` are further `fields`."""
    reader = _Reader(inputs)
    extras: dict[str, Callable[[], Iterable[Any]]] = {}
    names = {}
    for key, given in {**inputs.fields, **labels}.items():
        flag, parse = _FIELDS[key]
        if found := reader.field(given, key, flag):
            extras[key], names[key] = partial(parse, found), found.name
    if inputs.columns:
        extras["columns"] = partial(named_numbers, reader.columns())
    for key, path in (("tree", inputs.trees), ("parse", inputs.parses)):
        if path:
            extras[key] = read_parses(key, path, reader.corpus, inputs.options)
    return Dataset(reader.corpus, extras, re.split(r"[/\\]|, column ", names.get("label", ""))[-1])


class _Reader:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.encoding = inputs.options.encoding
        self.sheet = Sheet(inputs.table, self.encoding) if inputs.table else None
        self.corpus = self._from_sheet(self.sheet) if self.sheet else self._from_files()

    def field(self, given: str | None, role: str, flag: str) -> Field | None:
        if self.sheet and (name := self.sheet.find(given) if given else self.sheet.usual(role, flag)):
            return self.sheet.field(name)
        if given is None:
            return None
        lines = Lines(self._file(given, flag), self.encoding, MAX_RECORD_CHARACTERS)
        self._check_size(lines.name, "line", lines.filled, len(lines))
        return Field(lines.name, lambda: enumerate(lines, 1))

    def columns(self) -> dict[str, Field]:
        fields: dict[str, Field] = {}
        for given in self.inputs.columns:
            if self.sheet and all(names := [self.sheet.find(name.strip()) for name in given.split(",")]):
                found = {name: self.sheet.field(name) for name in names if name}
            else:
                found, filled, size = feature_columns(self._file(given, "--columns"), self.encoding)
                self._check_size(given, "row", filled, size)
            for name, each in found.items():
                fields[str(len(fields) + 1) if name in fields or name.isdigit() else name] = each
        return fields

    def _from_files(self) -> Corpus:
        source, target = self.inputs.source, self.inputs.target
        if target is None:
            raise ComboError("give the translations with -t and their source with -s, or one table with -i.")
        others = system_files(self.inputs.others, [target, source or target])
        names = [f"{file.name}={file.path}" if file.name else file.path for file in others]
        corpus = read_corpus([f"{JUDGED}={target}", *names], source, (), self.inputs.options)
        if JUDGED not in corpus.systems:
            raise ComboError(
                f"{target} holds several systems. Give -t one engine's output and the rest to --others, or read "
                "a table with -i and name its column with -t."
            )
        return corpus

    def _from_sheet(self, sheet: Sheet) -> Corpus:
        size = min(sheet.size, self.inputs.options.first or sheet.size)
        if not size:
            raise ComboError(f"{sheet.name} has no rows below its header.")
        self.corpus = Corpus((), size, lambda: iter(()))  # for the size checks of the files among the texts
        wanted = [(self.inputs.source, "source", "-s"), (self.inputs.target, "target", "-t")]
        fields = []
        for given, role, flag in [*wanted, *((other, "other", "--others") for other in self.inputs.others)]:
            if not (found := self.field(given, role, flag)):
                raise ComboError(
                    f"name the {role} column of {sheet.name} with {flag}: {listing(sheet.names)}."
                )
            fields.append(found)
        names = (JUDGED, *(f"other{number}" for number in range(1, len(fields) - 1)))

        def segments() -> Iterator[Segment]:
            rows = islice(zip(*(each.cells() for each in fields), strict=False), size)
            for index, ((_, source), *texts) in enumerate(rows):
                cells = sorted(zip(names, texts, strict=True))
                yield Segment([Hypothesis(text, name) for name, (_, text) in cells], source, index=index)

        survey(sheet.name, segments)
        undone = undoing(segments, names, 1, self.inputs.options.undo)
        return replace(self.corpus, systems=tuple(sorted(names)), segments=undone, has_source=True)

    def _file(self, given: str, flag: str) -> str:
        if self.sheet and given != "-" and not os.path.lexists(given):
            raise ComboError(
                f"{flag} {given} is neither a file nor a column of {self.sheet.name}: {listing(self.sheet.names)}."
            )
        return given

    def _check_size(self, name: str, unit: str, filled: int, size: int) -> None:
        _check_count(name, unit, filled, size, len(self.corpus), self.inputs.options.first)


def _check_count(name: str, unit: str, filled: int, size: int, wanted: int, first: int | None) -> None:
    if size < wanted or (filled > wanted and first != wanted):
        count = size if size < wanted else filled
        units = unit if count == 1 else f"{unit}s"
        raise ComboError(
            f"{name} has {count:,} {units}, but there are {wanted:,} translations. Give one "
            "for each, in the same order."
        )


def read_parses(key: str, path: AnyPath, corpus: Corpus, options: ReadOptions) -> Parses:
    """`key` is "tree" or "parse"."""
    lines = Lines(path, options.encoding, MAX_RECORD_CHARACTERS)
    return _checked_parses(lines.name, partial(_PARSERS[key][0], lines), corpus, options.first)


def listed_parses(key: str, name: str, texts: Sequence[str], corpus: Corpus) -> Parses:
    """Each text is one segment's parse, or blank."""
    parser, blank = _PARSERS[key]
    parses = []
    for place, text in enumerate(texts):
        found = list(parser(LinesOfText(f"{name}[{place}]", text.strip())))
        if len(found) > 1:
            raise ComboError(f"{name}[{place}] holds {len(found):,} parses. Give one for the whole segment.")
        parses.append(found[0] if found else blank)
    return _checked_parses(name, parses.__iter__, corpus, None)


def _checked_parses(name: str, parses: Parses, corpus: Corpus, first: int | None) -> Parses:
    size = filled = 0
    for size, parse in enumerate(parses(), 1):
        filled = size if parse.words else filled
    _check_count(name, "parse", filled, size, len(corpus), first)
    found = [
        fold(word) in source
        for segment, parse in islice(zip(corpus, parses(), strict=False), 200)
        for source in [fold(segment.source or "")]
        for word in parse.words
        if re.search(r"\w{4}", word)
    ]
    if 2 * sum(found) < len(found):
        warn(f"most words of {name} are not in their source segment. Is it a parse of this source?")
    return parses
