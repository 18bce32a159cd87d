"""Tables that are compiled from other toolkits' text files once, and kept in the user's cache folder."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from combo.base.errors import ComboError, warn
from combo.flow.engines.cache import digest
from combo.io.changes import Stamp
from combo.io.output import temporary_name
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.io.user_cache import cache_folder, user_cache
from combo.smt.rules.table import Rule, RuleTable, write_rules

Reader = Callable[[], tuple[Sequence[str], Iterable[Rule]]]
"""Gives a file's columns and rules."""

_VERSION = 1
_ENDS = 1 << 16
"""So many bytes at each end of a file go into its key, beside its size and time."""


def compiled_file(path: Path, options: object, read: Reader) -> RuleTable:
    """The table of a file, as read with these options."""
    table = load_or_compile((_file_key(path), options), read)
    if not len(table):
        warn(f"{path} holds no rules. Was it written whole?")
    return table


def load_or_compile(key: object, read: Reader) -> RuleTable:
    """`read` is called only if there is no table under the key."""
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


def _file_key(path: Path) -> object:
    """Changes when the file does."""
    try:
        stamp = Stamp.of(path)
        with path.open("rb") as file:
            head = file.read(_ENDS)
            file.seek(max(stamp.size - _ENDS, 0))
            return stamp.size, stamp.modified, (head + file.read()).hex()
    except OSError as error:
        raise ComboError(f"cannot read {path}: {error.strerror}.") from None


def _folder() -> Path:
    try:
        return cache_folder("tables")
    except OSError as error:
        raise ComboError(
            f"cannot keep compiled tables in {user_cache() / 'tables'}: {error.strerror}. "
            "Name another folder in COMBO_CACHE."
        ) from None
