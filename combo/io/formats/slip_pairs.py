"""Where one passage falls out of step with another, and back: lengths find suspects, and content judges them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.io.formats.slip_evidence import NO_EVIDENCE, Comparison

REACH = 50
"""The longest shift that is measured. A longer one looks like another order."""
LEAD = 12
"""The lines read on either side of a suspect."""
LONGEST_SUSPECT = 150

_SCREEN_REACH = 4
_SHORT_SUSPECT = 30
_SHORT_REACH = 12
# The rest are in the units of the evidence: natural logs of odds.
_SUSPICION = 7.0
_LEAST_YIELD = 0.1
"""Lines whose lengths give less than this, as when all are alike, come under suspicion too."""
_SHIFT_COST = 11.0
_PADDED_SHIFT_COST = 4.0
_UNMATCHED_COST = 5.0
_RETURN_COST = 6.0
_LATE_RETURN_COST = 20.0
"""After a stretch too long for one excerpt, in which chance has had many tries."""
_DISORDER = 45.0
"""Unmatched lines with less evidence than this are an engine's bad patch, and are passed over."""
_DISPLACED_LINE = 2.0
_PLAIN_OVERLAP = 0.4


class Change(NamedTuple):
    line: int
    shift: int | None
    """From here the own lines go with the other's so much further on. 0 is in step, and None is no order."""


def changes(pair: Comparison, lines: range, in_step: bool, at_end: bool) -> Iterator[Change]:
    """Those that begin to show in `lines`: by turns out of step, and back. `at_end` is of the whole text."""
    by_length = pair.by_length(_SCREEN_REACH)
    padding = pair.own.blanks_at_end - pair.other.blanks_at_end if at_end else 0
    line = lines.start
    while line < lines.stop:
        suspect = _next_suspect(by_length, line, in_step, at_end)
        if suspect is None and padding and in_step:
            suspect = range(max(line, len(pair.own) - LEAD - abs(padding)), len(pair.own))[:LONGEST_SUSPECT]
        if suspect is None or suspect.start >= lines.stop:
            return
        excerpt = range(max(line, suspect.start - LEAD), min(suspect.stop + LEAD, len(pair.own)))
        reach = _SHORT_REACH if in_step and len(suspect) < _SHORT_SUSPECT else REACH
        shifts = _shifts(pair, excerpt, reach, in_step, padding if excerpt.stop == len(pair.own) else 0)
        line = excerpt.stop if excerpt.stop == len(pair.own) else suspect.stop
        for place, shift in zip(excerpt, shifts, strict=True):
            if (shift == 0) != in_step:
                in_step = not in_step
                line = max(line, place + 1)
                yield Change(place, shift)


def _next_suspect(evidence: Matrix, start: int, in_step: bool, at_end: bool) -> range | None:
    """The first stretch that another state explains better, by Page's cumulative sum."""
    evidence = evidence[start:]
    level = evidence[:, [_SCREEN_REACH]]
    if in_step:
        disorder = np.where(level == NO_EVIDENCE, 0, _LEAST_YIELD - level)
        gains = np.hstack([evidence - level, disorder])
    else:
        gains = level
    sums = gains.cumsum(axis=0)
    heights = (sums - np.minimum(np.minimum.accumulate(sums), 0)).max(axis=1)
    alarms = heights > _SUSPICION
    if at_end:  # A slip in the last lines has no room to show.
        alarms[-1] = heights[-1] > _SUSPICION / 3
    if not alarms.any():
        return None
    alarm = alarms.argmax()
    calm = np.flatnonzero(heights == 0)
    first = int(calm[calm < alarm].max(initial=-1)) + 1
    stop = int(calm[calm > alarm].min(initial=first + LONGEST_SUSPECT))
    peak = first + int(heights[first : min(stop, first + LONGEST_SUSPECT)].argmax())
    return range(start + first, start + peak + 1)


def _shifts(pair: Comparison, lines: range, reach: int, in_step: bool, padding: int) -> list[int | None]:
    """The likeliest shift of each line. `padding` is the shift that would explain blank lines at the end."""
    evidence, overlap = pair.by_content(lines, reach)
    shifts = np.arange(-reach, reach + 1)
    costs = _SHIFT_COST + 2 * np.log(np.abs(shifts).clip(1))
    costs[shifts == padding] = _PADDED_SHIFT_COST
    costs[reach] = _RETURN_COST if in_step else _LATE_RETURN_COST
    costs = np.append(costs, _UNMATCHED_COST)
    level = evidence[:, reach]
    unmatched = np.where(level == NO_EVIDENCE, NO_EVIDENCE, 0)
    starts = -costs
    if in_step:
        starts[reach] = 0
    else:
        starts[:reach] = starts[reach + 1 :] = 0
    states: list[int | None] = [*shifts.tolist(), None]
    path = [states[state] for state in _viterbi(np.column_stack([evidence, unmatched]), starts, costs)]
    if not in_step:
        return path
    # A line that plainly belongs elsewhere says more for disorder than one that matches nothing.
    best = overlap.max(axis=1)
    displaced = (best > _PLAIN_OVERLAP) & (best > 3 * overlap[:, reach])
    return _settled(path, evidence, np.where(displaced, _DISPLACED_LINE, unmatched) - level)


def _settled(path: Sequence[int | None], evidence: Matrix, disorder: Vector) -> list[int | None]:
    """One verdict for each stretch that is out of step: the shift with which it begins, disorder, or nothing."""
    settled: list[int | None] = []
    for _, group in groupby(path, lambda shift: shift == 0):
        stretch = list(group)
        start, stop = len(settled), len(settled) + len(stretch)
        if shift := _opening_shift(stretch):
            start = _start_of_surplus(evidence, start, shift) if shift < 0 else start
            settled[start:] = [shift] * (stop - start)
        elif stretch[0] != 0 and disorder[start:stop].sum() > _DISORDER:
            settled += [None] * len(stretch)
        else:
            settled += [0] * len(stretch)
    return settled


def _opening_shift(stretch: Sequence[int | None]) -> int | None:
    """None if the lines match too late or too seldom for it to be more than chance."""
    shifts = [shift for shift in stretch if shift is not None]
    if not shifts:
        return None
    surplus = max(-shifts[0], 0)
    convincing = stretch.index(shifts[0]) < LEAD + surplus and 2 * len(shifts) > len(stretch) - surplus
    return shifts[0] if convincing else None


def _start_of_surplus(evidence: Matrix, start: int, shift: int) -> int:
    """Lines that the other text lacks match at no shift, so the best path may keep them in step."""
    reach = evidence.shape[1] // 2
    level, shifted = evidence[:, reach], evidence[:, reach + shift]
    cuts = range(max(start + shift, 0), start + 1)
    return max(cuts, key=lambda cut: level[:cut].sum() + shifted[cut - shift :].sum())


def _viterbi(evidence: Matrix, starts: Vector, costs: Vector) -> Indices:
    """The best state for each row, where entering a state has the same cost from any other."""
    scores = starts + evidence[0]
    stays = np.ones(evidence.shape, bool)
    leaders = np.zeros(len(evidence), int)
    for row in range(1, len(evidence)):
        leaders[row] = scores.argmax()
        entered = scores[leaders[row]] - costs
        stays[row] = scores >= entered
        scores = np.maximum(scores, entered) + evidence[row]
    path = np.empty(len(evidence), int)
    state = scores.argmax()
    for row in reversed(range(len(evidence))):
        path[row] = state
        if not stays[row, state]:
            state = leaders[row]
    return path
