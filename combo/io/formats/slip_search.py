"""Which of several parallel texts slip, and where. Each is compared with one pivot, a window at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from combo.base.arrays import median
from combo.io.formats.slip_evidence import Comparison, Passage
from combo.io.formats.slip_pairs import LEAD, LONGEST_SUSPECT, REACH, Change, changes

MOST_SLIPS = 4
"""Of one text. It is followed no further."""

_FEWEST_LINES = 4
_WINDOW_CELLS = 20_000
_WINDOW_LINES = (300, 2_000)
_BEHIND = LEAD + REACH
_AHEAD = LONGEST_SUSPECT + LEAD + REACH
_PIVOTS_TRIED = 3
_WITNESSES = 7
_WITNESSED_LINES = 20
_CLEAR_PREFERENCE = 3.0


@dataclass
class Slip:
    """Texts are known by their place in a row, and lines count from 0."""

    text: int
    against: int
    line: int
    shift: int | None
    """The text's line goes with the other's so much further on. None where no shift fits."""
    lead: int
    """By how many votes the remaining texts side with `against`. Above 0, the fault is that of `text`."""
    end: int | None = None
    """The line from which the two are in step again."""

    @property
    def suspects(self) -> set[int]:
        return {self.text} if self.lead > 0 else {self.text, self.against}


@dataclass(frozen=True)
class _Window:
    passages: Sequence[Passage]
    offset: int
    """The line with which the passages begin."""
    lines: range
    """The window's own, within the passages. The others are context."""
    at_end: bool


def find_slips(rows: Iterable[Sequence[str]], width: int) -> list[Slip]:
    """In order of line. A row holds a line of each of `width` texts."""
    if width < 2:
        return []
    slips: list[list[Slip]] = [[] for _ in range(width)]
    for window in _windows(rows, width):
        _search(window, slips)
        if sum(len(own) < MOST_SLIPS for own in slips) < 2:
            break
    return sorted((slip for own in slips for slip in own), key=lambda slip: slip.line)


def _windows(rows: Iterable[Sequence[str]], width: int) -> Iterator[_Window]:
    step = int(np.clip(_WINDOW_CELLS // width, *_WINDOW_LINES))
    rest = iter(rows)
    held: list[Sequence[str]] = []
    offset = first = 0
    while True:
        wanted = first + step + _AHEAD
        held += islice(rest, wanted - len(held))
        if len(held) < _FEWEST_LINES:
            return
        at_end = len(held) < wanted
        stop = len(held) if at_end else first + step
        passages = [Passage(lines) for lines in zip(*held, strict=True)]
        # From a little before, since a slip may begin to show only after the line where it happened.
        yield _Window(passages, offset, range(max(first - LEAD, 0), stop), at_end)
        if at_end:
            return
        del held[: stop - _BEHIND]
        offset += stop - _BEHIND
        first = _BEHIND


def _search(window: _Window, slips: list[list[Slip]]) -> None:
    """Add the window's slips to each text's list, and note the ends of earlier ones."""
    followed = [text for text, own in enumerate(slips) if len(own) < MOST_SLIPS]
    sound = _by_centrality(window, [text for text in followed if _in_step(slips[text])])
    pivots = sound[:_PIVOTS_TRIED]
    found: list[Slip] = []
    for pivot in pivots:
        found = []
        for slip in _against(pivot, window, followed, sound, slips):
            if slip.lead < 0 and pivot != pivots[-1]:
                break  # The pivot itself slips.
            found.append(slip)
        else:
            break
    for slip in found:
        if slip.shift == 0:
            slips[slip.text][-1].end = slip.line
        else:
            slips[slip.text].append(slip)


def _in_step(slips: Sequence[Slip]) -> bool:
    return not slips or slips[-1].end is not None


def _by_centrality(window: _Window, texts: Sequence[int]) -> list[int]:
    """Those whose lengths are nearest to the usual come first."""
    if not texts:
        return []
    passages = [window.passages[text] for text in texts]
    telling = np.array([passage.telling for passage in passages])
    logs = np.log([passage.lengths + 1 for passage in passages])
    logs -= (logs * telling).sum(axis=1, keepdims=True) / telling.sum(axis=1, keepdims=True).clip(1)
    distances = np.where(telling, np.abs(logs - median(logs)).clip(max=0.5), 1)
    return [texts[place] for place in np.argsort(distances.sum(axis=1), kind="stable")]


def _against(
    pivot: int, window: _Window, texts: Sequence[int], sound: Sequence[int], slips: Sequence[Sequence[Slip]]
) -> Iterator[Slip]:
    """Each text's changes. A return into step has the shift 0."""
    for text in texts:
        if text == pivot:
            continue
        settled = max((max(slip.line + 1, slip.end or 0) for slip in slips[text]), default=0)
        lines = range(max(window.lines.start, settled - window.offset), window.lines.stop)
        pair = Comparison(window.passages[text], window.passages[pivot])
        for change in islice(changes(pair, lines, _in_step(slips[text]), window.at_end), 2 * MOST_SLIPS):
            others = [window.passages[other] for other in sound if other not in (text, pivot)]
            lead = 0 if change.shift == 0 else _lead(pair, change, others)
            yield Slip(text, pivot, window.offset + change.line, change.shift, lead)


def _lead(pair: Comparison, change: Change, others: Sequence[Passage]) -> int:
    """How many more of the other texts keep to the pivot after a change than to the text that left it."""
    before = range(max(change.line - _WITNESSED_LINES, 0), change.line)
    after = range(change.line, min(change.line + _WITNESSED_LINES, len(pair.own)))

    def support(witness: Passage, passage: Passage, lines: range) -> float:
        evidence, _ = Comparison(witness, passage).by_content(lines, LEAD)
        return float(evidence[:, LEAD].sum())

    lead = 0
    for witness in others[:: len(others) // (_WITNESSES + 1) + 1]:
        if before and support(witness, pair.other, before) < -_WITNESSED_LINES / 2:
            continue  # It has slipped already.
        for_pivot, for_own = support(witness, pair.other, after), support(witness, pair.own, after)
        if max(for_pivot, for_own) > 0 and abs(for_pivot - for_own) > _CLEAR_PREFERENCE:
            lead += 1 if for_pivot > for_own else -1
    return lead
