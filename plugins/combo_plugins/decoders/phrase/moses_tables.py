"""Moses's text tables, compiled once and kept in the cache folder."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from combo.engines.cache import cache_file, digest
from combo.errors import ComboError, warn
from combo.formats.lattices.lattice import LOG_ZERO, split
from combo.formats.lines import Lines
from combo.formats.output import temporary_name
from combo.lm.spill import DEFAULT_MEMORY, Scratch
from combo.progress import track
from combo.rules.table import Rule, RuleTable, write_rules

_VERSION = 1
_LONGEST = 250
_RESERVED = re.compile("[\1\x1f]")
_NONTERMINAL = re.compile(r"\[[^\]]+\]")
_LINK = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")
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
    lines, empty = Lines(path), True
    for number, line in enumerate(track(lines, f"reading {lines.name}"), 1):
        if line.strip():
            try:
                yield _rule(line, columns, has_targets)
            except ComboError as error:
                raise lines.error(number, str(error)) from None
            empty = False
    if empty:
        warn(f"{lines.name} is empty.")


def _rule(line: str, columns: int, has_targets: bool) -> Rule:
    fields = line.split("|||")
    if not has_targets:
        fields.insert(1, "")
    if len(fields) < 3 or not (source := split(fields[0])):
        raise ComboError(
            f"expected 'source ||| {'target ||| ' * has_targets}scores'. Is this a Moses text table?"
        )
    target, scores = split(fields[1]), fields[2].split()
    if (
        _NONTERMINAL.fullmatch(source[-1])
        and target
        and _NONTERMINAL.fullmatch(target[-1])
        and len(source) > 1
    ):
        raise ComboError("a hierarchical rule is not supported in a moses.ini. Use a phrase-based model.")
    if max(len(source), len(target)) > _LONGEST or _RESERVED.search(line):
        raise ComboError(f"a phrase has a control character or more than {_LONGEST} words. Remove the line.")
    try:
        values = [math.log(chance) if chance else LOG_ZERO for chance in map(float, scores)]
    except ValueError:
        values = [math.nan]
    if not math.isfinite(sum(values)):
        raise ComboError(
            f"cannot read the scores {fields[2].strip()[:60]!r}. Write probabilities, not their logs."
        )
    if len(values) != columns:
        raise ComboError(
            f"{len(values)} scores stand where the moses.ini expects {columns}. Correct one of the two."
        )
    if min(values) < LOG_ZERO:
        values = [max(value, LOG_ZERO) for value in values]
    links = _links(fields[3], len(source), len(target)) if len(fields) > 3 else []
    return Rule("", source, target, links, values)


@lru_cache(1 << 16)
def _links(field: str, source: int, target: int) -> list[tuple[int, int]]:
    found = [_LINK.fullmatch(each) for each in field.split()]
    links = {(int(each[1]), int(each[2])) for each in found if each}
    if not all(found) or any(i >= source or j >= target for i, j in links):
        raise ComboError(
            f"the links {field.strip()[:60]!r} do not fit the phrases. Write them as in 0-0 1-2."
        )
    return sorted(links)
