"""Tables that are compiled from text once, and kept in the user's cache."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from combo.engines.cache import cache_file, digest
from combo.errors import ComboError
from combo.formats.output import temporary_name
from combo.lm.spill import DEFAULT_MEMORY, Scratch
from combo.rules.table import Rule, RuleTable, write_rules

_VERSION = 1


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
