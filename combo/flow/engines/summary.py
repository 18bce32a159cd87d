"""What became of each engine's segments."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from combo.base import progress
from combo.base.errors import warn

_REASONS_SHOWN = 4
_SEGMENTS_SHOWN = 5


@dataclass
class Summary:
    """Counts segments, so a repeated source counts each time."""

    name: str
    cached: int = 0
    pending: int = 0
    translated: int = 0
    reasons: dict[str, tuple[int, list[int]]] = field(default_factory=dict)
    """For the first few causes of failure: how many segments, and the first of them."""
    stopped: bool = False

    def fail(self, places: Sequence[int], reason: str) -> None:
        if reason in self.reasons or len(self.reasons) < _REASONS_SHOWN:
            count, first = self.reasons.get(reason, (0, []))
            self.reasons[reason] = count + len(places), sorted([*first, *places])[:_SEGMENTS_SHOWN]

    def show(self) -> None:
        failed = self.pending - self.translated
        line = f"{self.name}: {self.translated:,} translated, {self.cached:,} from the cache"
        if not failed:
            if progress.enabled:
                print(line, file=sys.stderr)
            return
        lines = [f"{line}, {failed:,} failed. Failures are left empty, and the next run tries them again."]
        for reason, (count, first) in sorted(self.reasons.items(), key=lambda item: item[1][1]):
            more = f" and {count - len(first):,} more" if count > len(first) else ""
            numbers = ", ".join(str(place + 1) for place in first)
            lines.append(f"segment{'s' * (count > 1)} {numbers}{more}: {reason}")
        if rest := failed - sum(count for count, _ in self.reasons.values()):
            cause = "the engine was stopped, as nothing worked" if self.stopped else "other causes"
            lines.append(f"{rest:,} more: {cause}.")
        warn("\n".join(lines).replace("\n", "\n  "))
