"""Moses's text tables, compiled once and kept in the cache folder."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from combo.engines.cache import cache_file, digest
from combo.errors import ComboError
from combo.formats.lattices.lattice import LOG_ZERO, split
from combo.formats.lines import Lines
from combo.formats.output import temporary_name
from combo.lm.spill import DEFAULT_MEMORY, Scratch
from combo.progress import track
from combo.rules.table import Rule, RuleTable, write_rules

_VERSION = 1
_ENDS = 1 << 16
"""So many bytes at each end of a file go into its key, beside its size and time."""


def imported(path: Path, columns: int, has_targets: bool = True) -> RuleTable:
    """With the natural logs of its scores."""
    target = _cache_folder() / f"{_key(path, columns, has_targets)}.table"
    with suppress(OSError, ComboError):  # Absent or damaged, it is made again.
        return RuleTable(target)
    temporary = temporary_name(target)
    try:
        with Scratch(DEFAULT_MEMORY) as scratch:
            write_rules(
                temporary, list(map(str, range(columns))), _rules(path, columns, has_targets), scratch
            )
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
    return RuleTable(target)


def _cache_folder() -> Path:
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


def _key(path: Path, *reading: object) -> str:
    try:
        status = path.stat()
        with path.open("rb") as file:
            head = file.read(_ENDS)
            file.seek(max(status.st_size - _ENDS, 0))
            ends = (head + file.read()).hex()
    except OSError as error:
        raise ComboError(f"cannot read {path}: {error.strerror}.") from None
    return digest(_VERSION, reading, status.st_size, status.st_mtime_ns, ends).hex()[:32]


def _rules(path: Path, columns: int, has_targets: bool) -> Iterator[Rule]:
    lines = Lines(path)
    for number, line in enumerate(track(lines, f"reading {lines.name}"), 1):
        if not line.strip():
            continue
        fields = line.split("|||")
        if not has_targets:
            fields.insert(1, "")
        source, target = split(fields[0]), split(fields[1])
        values = [max(math.log(v), LOG_ZERO) if v else LOG_ZERO for v in map(float, fields[2].split())]
        links = [tuple(map(int, each.split("-"))) for each in fields[3].split()] if len(fields) > 3 else []
        yield Rule("", source, target, links, values)
