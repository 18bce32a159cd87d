"""Text grammars as rule tables, which are made once and kept in the user's cache."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from combo.engines.cache import cache_file, digest
from combo.errors import ComboError, unknown
from combo.formats.lines import Lines
from combo.formats.output import temporary_name
from combo.lm.opening import version_of
from combo.lm.spill import DEFAULT_MEMORY, Scratch
from combo.rules.joshua import DIALECTS, TextGrammar
from combo.rules.table import Rule, RuleTable, write_rules
from combo.rules.xfer import XferGrammar

NOTATIONS = (*DIALECTS, "xfer")
_VERSION = 1


def read_grammar(path: Path, notation: str | None, owner: str = "pt") -> TextGrammar | XferGrammar:
    """With no `notation`, it is told from the first lines."""
    if notation not in (None, *NOTATIONS):
        raise unknown("notation for grammars", str(notation), NOTATIONS)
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

    return kept((str(path.resolve()), version_of(path), notation, owner), read)


def kept(key: object, read: Callable[[], tuple[Sequence[str], Iterable[Rule]]]) -> RuleTable:
    """The table under a key. `read` gives its columns and rules, if they are needed."""
    target = _folder() / f"{digest(_VERSION, key).hex()[:32]}.table"
    with suppress(OSError, ComboError):  # Absent or damaged, it is made again.
        return RuleTable(target)
    temporary = temporary_name(target)
    try:
        with Scratch(DEFAULT_MEMORY) as scratch:
            write_rules(temporary, *read(), scratch)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
    return RuleTable(target)


def _folder() -> Path:
    replies = cache_file(True)
    assert replies
    folder = replies.with_name("tables")
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise ComboError(
            f"cannot keep compiled tables in {folder}: {error.strerror}. Name another folder in COMBO_CACHE."
        ) from None
    return folder
