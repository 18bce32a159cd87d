"""Putting a source's tags into its translation, around the words that translate what they were around."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combo.smt.raw.pieces import TAG, Piece, scan
from combo.smt.raw.spacing import plain_gap

OPENS, CLOSES, ALONE = "opens", "closes", "alone"
_NAME = re.compile(r"</?([^\s/>]+)")


class Tag(NamedTuple):
    written: str
    number: int
    place: int
    """How many source words come before it."""
    before: str
    after: str
    """The white space on each side."""
    role: str = ALONE


@dataclass
class _Element:
    first: Tag | None
    last: Tag | None = None
    children: list["_Element"] = field(default_factory=list)
    start: int = 0
    end: int = 0
    """The target words that it is around."""


def find_tags(text: str, pieces: Sequence[Piece]) -> list[Tag]:
    """The tags of a text whose other pieces are given."""
    scanned = scan(text) if "<" in text else []
    tags: list[Tag] = []
    place = seen = taken = 0
    for piece, following in zip(scanned, [*scanned[1:], None], strict=False):
        if piece.shape != TAG:
            seen += len(piece.written)
            continue
        while taken < seen:  # Pieces may have been joined since, so they are matched by their letters.
            taken += len(pieces[place].written)
            place += 1
        tags.append(Tag(piece.written, len(tags), place, piece.gap, following.gap if following else ""))
    return tags


def place_tags(
    tags: Sequence[Tag], links: Sequence[tuple[int, int]], source_size: int, size: int
) -> Iterator[tuple[int, Tag]]:
    """(how many target words come before it, tag), in the order to write them. Pairs nest as they did."""
    root = _Element(None, None, _elements(tags), 0, size)
    linked = np.array(links, dtype=np.int64).reshape(-1, 2)
    waiting: list[_Element | tuple[int, Tag]] = [root]
    while waiting:
        element = waiting.pop()
        if isinstance(element, tuple):
            yield element
            continue
        if element.first:
            yield element.start, element.first
        if element.last:
            waiting.append((element.end, element.last))
        inside = (element.first.place, element.last.place) if element.first and element.last else None
        if element.children:
            _arrange(element, inside or (0, source_size), linked)
        waiting += sorted(element.children, key=lambda child: (child.start, child.end))[::-1]


def _elements(tags: Sequence[Tag]) -> list[_Element]:
    """A tag with no partner, or whose pair would cross another, stands alone."""
    done: list[_Element] = []
    opened: list[tuple[str, int]] = []
    awaited: Counter[str] = Counter()
    for tag in tags:
        name = _NAME.findall(tag.written)[0].lower()
        if tag.written[1] == "/" and awaited[name]:
            other = None
            while other != name:
                other, place = opened.pop()
                awaited[other] -= 1
            first = done[place].first
            assert first
            done[place:] = [
                _Element(first._replace(role=OPENS), tag._replace(role=CLOSES), done[place + 1 :])
            ]
            continue
        if tag.written[1] != "/" and tag.written[-2] != "/":
            opened.append((name, len(done)))
            awaited[name] += 1
        done.append(_Element(tag))
    return done


def _arrange(parent: _Element, inside: tuple[int, int], links: NDArray[np.int64]) -> None:
    """Gives each child its stretch of the parent's words. No two overlap."""
    size = parent.end - parent.start
    sources, targets = links[(links[:, 1] >= parent.start) & (links[:, 1] < parent.end)].T
    targets = targets - parent.start
    free = np.ones(size, dtype=bool)
    open_at = np.ones(size + 1, dtype=bool)
    points = []
    for child in parent.children:
        assert child.first
        span = (child.first.place, (child.last or child.first).place)
        gains = np.zeros(size)
        gains[targets] = -0.99
        gains[targets[(sources >= span[0]) & (sources < span[1])]] = 1
        whole = span == inside and span[0] < span[1]
        start, end = (0, size) if whole else _best_stretch(np.where(free, gains, -size - 1.0))
        if start == end:
            points.append((child, span[0]))
        free[start:end] = open_at[start + 1 : end] = False
        child.start, child.end = parent.start + start, parent.start + end
    for child, place in points:
        if place in inside:
            point = 0 if place == inside[0] else size
        else:
            # Each word passed is one crossing more if it comes from after the tag, and one fewer if from before.
            steps = np.bincount(targets, np.where(sources >= place, 1, -1), size)
            point = int(np.where(open_at, np.append(0, steps.cumsum()), np.inf).argmin())
        child.start = child.end = parent.start + point


def _best_stretch(gains: NDArray[np.float64]) -> tuple[int, int]:
    """The shortest stretch with the greatest sum."""
    sums = np.append(0, gains.cumsum())
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return end - int(sums[end::-1].argmin()), end


def gaps_around(tags: Sequence[Tag], gap: str | None, tight: bool, leans_left: bool) -> list[str]:
    """The space before each of a run of tags and after the last, between words that would have `gap`.

    `gap` is None at the ends of the text. `tight` says that the source had the tags in place of a space, and
    `leans_left` that a mark such as a comma follows.
    """
    first, last = tags[0], tags[-1]
    inner = (plain_gap(tag.after) if after.number == tag.number + 1 else "" for tag, after in pairwise(tags))
    gaps = [plain_gap(first.before), *inner, plain_gap(last.after)]
    if gap is None:
        return gaps
    # Outside a pair, the words decide whether there is a space.
    if first.role == OPENS and first.before:
        gaps[0] = gap
    if (last.role == CLOSES and last.after) or leans_left:
        gaps[-1] = gap
    roles = [tag.role for tag in tags]
    if not any(gaps) and not (tight and set(roles) not in ({OPENS}, {CLOSES})):
        gaps[roles.index(OPENS) if OPENS in roles else -1] = gap
    return gaps
