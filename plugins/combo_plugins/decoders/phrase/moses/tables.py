"""Moses's text tables, compiled once and kept in the cache folder."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from combo.base.errors import ComboError, warn
from combo.base.progress import track
from combo.io.lattices.lattice import LOG_ZERO, split
from combo.io.lines import Lines
from combo.smt.rules.cache import compiled_file
from combo.smt.rules.table import CONTROL, MOST_SYMBOLS, Rule, RuleTable

_NONTERMINAL = re.compile(r"\[[^\]]+\]")
_LINK = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")


def compiled_table(path: Path, columns: int, has_targets: bool = True) -> RuleTable:
    """With the natural logs of its scores."""
    names = list(map(str, range(columns)))
    return compiled_file(path, (columns, has_targets), lambda: (names, _rules(path, columns, has_targets)))


def _rules(path: Path, columns: int, has_targets: bool) -> Iterator[Rule]:
    lines = Lines(path)
    empty = True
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
        form = "source ||| target ||| scores" if has_targets else "source ||| scores"
        raise ComboError(f"expected '{form}'. Is this a Moses text table?")
    target, scores = split(fields[1]), fields[2].split()
    if (
        len(source) > 1
        and target
        and _NONTERMINAL.fullmatch(source[-1])
        and _NONTERMINAL.fullmatch(target[-1])
    ):
        raise ComboError("a hierarchical rule is not supported in a moses.ini. Use a phrase-based model.")
    if max(len(source), len(target)) > MOST_SYMBOLS or CONTROL.search(line):
        raise ComboError(
            f"a phrase has a control character or more than {MOST_SYMBOLS} words. Remove the line."
        )
    try:
        values = [math.log(each) if each else LOG_ZERO for each in map(float, scores)]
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
