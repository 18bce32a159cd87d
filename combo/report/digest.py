"""The totals of all segments, and as much of the review queue as a page can hold."""

import heapq
import math
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from combo.report.entry import Entry
from combo.report.teaching import Lesson, teaching_order

MOST_SEGMENTS = 10_000
MOST_BYTES = 7_000_000
"""Of compressed entries. As Base64 they take a third more, which keeps the page under 10 MB."""
LENGTH_LIMITS = (10, 20, 30, 40, 60, 100)
"""The most words in each band of sentence length but the last."""


def band_of(length: int) -> int:
    return bisect_left(LENGTH_LIMITS, length)


@dataclass
class Digest:
    sign: int = 1
    """-1 where a higher value means less confidence."""
    size: int = 0
    flagged: int = 0
    """The segments that have an issue."""
    kinds: Counter[str] = field(default_factory=Counter)
    """The segments that have an issue of each kind."""
    tallies: dict[str, Any] = field(default_factory=dict)
    confidences: Counter[float] = field(default_factory=Counter)
    """To three digits, so that their number is bounded."""
    bands: dict[int, tuple[int, float]] = field(default_factory=dict)
    """For each band of length, its segments and their summed confidence."""
    _kept: list[tuple[float, int, bytes, Lesson | None]] = field(default_factory=list)
    """A heap with the least risky on top; of equals, the latest."""
    _bytes: int = 0
    _dropped: float = -math.inf

    def add(self, entry: Entry) -> None:
        self.size += 1
        self.flagged += bool(entry.issues)
        self.kinds.update({issue.kind for issue in entry.issues})
        for name, value in entry.tallies.items():
            self.tallies[name] = self.tallies.get(name, 0) + value
        self.confidences[float(f"{entry.confidence:.3g}")] += 1
        count, total = self.bands.get(band_of(entry.length), (0, 0.0))
        self.bands[band_of(entry.length)] = count + 1, total + entry.confidence
        # Room that a long entry left must not go to a less risky one.
        if entry.risk > self._dropped:
            heapq.heappush(self._kept, (entry.risk, -entry.index, entry.packed, entry.lesson))
            self._bytes += len(entry.packed)
        while len(self._kept) > MOST_SEGMENTS or self._bytes > MOST_BYTES:
            self._dropped, _, packed, _ = heapq.heappop(self._kept)
            self._bytes -= len(packed)

    def kept(self) -> Iterator[bytes]:
        """The JSON of each, in the order of the input."""
        return (zlib.decompress(packed) for _, _, packed, _ in sorted(self._kept, key=lambda each: -each[1]))

    def teaching(self) -> list[int]:
        """The places of those kept whose review would teach something, the most instructive first."""
        return teaching_order({-negated: lesson for _, negated, _, lesson in self._kept if lesson})
