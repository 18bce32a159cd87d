"""Settling how many segments there are, or saying where the files disagree."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import pstdev

from combo.base.errors import ComboError, listing
from combo.io.formats.part import Part

_SMOOTHING = 10
"""Characters added to every length, so that very short lines do not dominate."""
_TAIL = 20
_CONVINCING = 0.75
"""The share of its rivals' cost below which a way to line files up is believed."""


def common_size(parts: Sequence[Part], first: int | None, may_be_lists: bool = False) -> int:
    """The number of segments. A blank last line counts if the files agree on having it.

    `may_be_lists` is for the commands that have --per-source.
    """
    shortest, needed = min(part.size for part in parts), max(part.filled for part in parts)
    if first is not None and first <= shortest:
        return first
    if needed > shortest:
        raise _mismatch(parts, needed, may_be_lists)
    agreeing = sum(part.size == shortest and not part.padded for part in parts)
    return shortest if agreeing >= min(len(parts), 2) or not needed else needed


def _mismatch(parts: Sequence[Part], needed: int, may_be_lists: bool) -> ComboError:
    def count(part: Part) -> int:
        return min(part.size, needed)

    counts = [size for size, _ in Counter(map(count, parts)).most_common()]
    groups = [[part for part in parts if count(part) == size] for size in reversed(counts)]
    clauses = []
    for group in groups:
        size = count(group[0])
        unit = "line" if group[0].lines is not None else "segment"
        verb = "has" if len(group) == 1 else "have"
        units = unit if size == 1 else f"{unit}s"
        clauses.append(f"{listing((part.name for part in group), 4)} {verb} {size:,} {units}")
    message = f"{', '.join(clauses[:-1])} but {clauses[-1]}."
    short, long = sorted((groups[0][0], groups[-1][0]), key=count)
    times, rest = divmod(count(long), max(short.filled, 1))
    if may_be_lists and not rest and len(long.systems) == long.longest_list == 1:
        return ComboError(
            f"{message} If {long.name} lists {times:,} hypotheses for each source, pass --per-source {times}."
        )
    drift = _drift(short, long, count(long) - count(short))
    if drift is not None and drift < short.size:
        return ComboError(f"{message} They seem to drift apart near line {drift + 1:,}.")
    shortest = min(counts)
    cut = min(parts, key=count)
    if drift is not None and all(_in_step(cut, part) for part in parts if count(part) > shortest):
        return ComboError(
            f"{message} {cut.name} seems to stop early. "
            f"To use only the first {shortest:,} of each, pass --first {shortest}."
        )
    return ComboError(f"{message} Find where they part, and give every file one line for each segment.")


def _in_step(short: Part, long: Part) -> bool:
    """Whether the last lines of `short` match those of `long` better as they stand than moved by a few."""
    start = short.size - _TAIL
    if start < 0:
        return False
    tail = list(islice(_log_lengths(short), start, None))
    before = min(start, _TAIL)
    around = list(islice(_log_lengths(long), start - before, short.size + _TAIL))
    spreads = [
        pstdev(length - other for length, other in zip(tail, around[shift:], strict=False))
        for shift in range(len(around) - _TAIL + 1)
    ]
    level = spreads.pop(before)
    return level < _CONVINCING * min(spreads)


def _drift(short: Part, long: Part, extra: int) -> int | None:
    """The place up to which lengths match best as they stand, and from which `extra` segments on."""
    ratio = sum(_log_lengths(long)) / long.size - sum(_log_lengths(short)) / short.size
    level_cost = shifted_cost = least = 0.0
    place = 0
    triples = zip(
        _log_lengths(short), _log_lengths(long), islice(_log_lengths(long), extra, None), strict=False
    )
    for number, (length, level, shifted) in enumerate(triples, 1):
        level_cost += abs(level - length - ratio)
        shifted_cost += abs(shifted - length - ratio)
        if level_cost - shifted_cost < least:
            least, place = level_cost - shifted_cost, number
    convincing = shifted_cost + least < _CONVINCING * max(level_cost, shifted_cost)
    return place if convincing else None


def _log_lengths(part: Part) -> Iterator[float]:
    for segment in part.segments():
        texts = [hypothesis.text for hypothesis in segment.hypotheses[:1]] or segment.references
        yield math.log(len(texts[0] if texts else segment.source or "") + _SMOOTHING)
