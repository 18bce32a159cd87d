"""Grammars wherever they are kept: in a trained model's tables, or in a text file."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError, unknown
from combo.base.progress import track
from combo.io.folder import MANIFEST
from combo.io.lines import Lines
from combo.io.output import open_output
from combo.io.store import read_model
from combo.io.texts import Stream
from combo.options.shared import AnyPath
from combo.smt.model import KIND, EngineModel
from combo.smt.rules.joshua import DIALECTS, TextGrammar, write_grammar
from combo.smt.rules.table import Rule, RuleTable
from combo.smt.rules.xfer import XferGrammar

_UNNAMED = re.compile(r"^(tm_pt_|PhraseModel_)(?=\d+$)")
_CDEC = re.compile(r"\|\|\|.*\|\|\|.*( \[\d+\] | (EgivenF|CountEF|PhraseModel_|MaxLex)\S*=)")


class Part(NamedTuple):
    """One table."""

    name: str
    columns: Sequence[str]
    rules: Iterable[Rule]


Change = Callable[[Part], Iterable[Rule]]


@dataclass(frozen=True)
class Grammar:
    name: str
    parts: Sequence[Part]
    """Their rules can be read many times."""
    model: EngineModel | None = None
    dialect: str = "joshua"


def check_notation(notation: str | None) -> None:
    if notation not in (None, *DIALECTS, "xfer"):
        raise unknown("notation for grammars", str(notation), (*DIALECTS, "xfer"))


def open_grammar(path: AnyPath, notation: str | None = None, encoding: str | None = None) -> Grammar:
    """A model's folder, or a file in Joshua's, cdec's or Stat-XFER's notation."""
    check_notation(notation)
    if Path(path).is_dir() or Path(path).name == MANIFEST:
        with read_model(path, KIND) as stored:
            model = EngineModel.of(stored)
            if "tables" not in model.settings:
                raise ComboError(f"{path} has no grammar. Give a model of hiero, samt or tree.")
            tables = [RuleTable(model.file(entry["file"])) for entry in model.settings["tables"]]
        return Grammar(str(path), list(map(_part, tables)), model)
    lines = Lines(path, encoding)
    if notation == "xfer" or (notation is None and ".xfer" in Path(path).suffixes[-2:]):
        transfer = XferGrammar(lines)
        return Grammar(lines.name, [Part(lines.name, transfer.columns, transfer)])
    dialect = notation or ("cdec" if any(map(_CDEC.search, lines.head())) else "joshua")
    text = TextGrammar(lines, dialect)
    return Grammar(lines.name, [Part(lines.name, text.columns, text)], None, dialect)


def _part(table: RuleTable) -> Part:
    rules = Stream(table.path.name, len(table), lambda: track(table, "reading rules", len(table)))
    return Part(table.path.name, table.columns, rules)


def write_text(grammar: Grammar, change: Change, path: AnyPath | None, dialect: str) -> None:
    """All parts as one file. A rule has 0 for the features of other parts."""
    columns = list(dict.fromkeys(name for part in grammar.parts for name in part.columns))
    # Features that had no names get none, in either dialect.
    names = [_UNNAMED.sub("tm_pt_" if dialect == "joshua" else "PhraseModel_", name) for name in columns]
    names = names if all(map(_UNNAMED.match, columns)) else columns

    def rules() -> Iterator[Rule]:
        for part in grammar.parts:
            if list(part.columns) == columns:
                yield from change(part)
                continue
            for rule in change(part):
                values: Mapping[str, float] = dict(zip(part.columns, rule.values, strict=True))
                yield rule._replace(values=[values.get(name, 0.0) for name in columns])

    with open_output(path) as stream:
        write_grammar(rules(), names, dialect, stream)
