"""Text grammars as rule tables, which are made once and kept in the user's cache."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from combo.base.errors import ComboError
from combo.io.lines import Lines
from combo.smt.grammar.files import check_notation
from combo.smt.rules.cache import compiled_file
from combo.smt.rules.joshua import TextGrammar
from combo.smt.rules.table import Rule, RuleTable
from combo.smt.rules.xfer import XferGrammar


def read_grammar(path: Path, notation: str | None, owner: str = "pt") -> TextGrammar | XferGrammar:
    """With no `notation`, it is told from the first lines."""
    check_notation(notation)
    lines = Lines(path)
    if notation is None:
        rules = [line.split("|||") for line in lines.head() if "|||" in line and line.lstrip()[0] not in ";#"]
        if not rules:
            notation = "xfer"
        elif all("=" in value for fields in rules for value in "".join(fields[3:4]).split()):
            notation = "cdec"
        else:
            raise ComboError(
                f"{path} has features without names, which Joshua negates and cdec does not. "
                "Say notation=joshua or notation=cdec."
            )
    return XferGrammar(lines) if notation == "xfer" else TextGrammar(lines, notation, owner)


def cached_table(path: Path, notation: str | None, owner: str = "pt") -> RuleTable:
    if not path.is_file():
        raise ComboError(f"{path}: there is no such grammar file.")

    def read() -> tuple[Sequence[str], Iterable[Rule]]:
        grammar = read_grammar(path, notation, owner)
        return grammar.columns, grammar

    return compiled_file(path, (notation, owner), read)
