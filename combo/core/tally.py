"""Counting the issues of a stream of results."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from combo.base.issues import Issue
from combo.base.tables import printable

ANY_KIND, SLIP = "any", "slip"


class Checked(Protocol):
    @property
    def index(self) -> int: ...

    @property
    def issues(self) -> tuple[Issue, ...]: ...


C = TypeVar("C", bound=Checked)


@dataclass
class IssueTally:
    results: int = 0
    flagged: int = 0
    kinds: Counter[str] = field(default_factory=Counter)
    """The results that have an issue of each kind."""
    slips: list[str] = field(default_factory=list)
    """The warnings of files that slip."""
    _examples: dict[str, str] = field(default_factory=dict)

    def counting(self, results: Iterable[C]) -> Iterator[C]:
        for result in results:
            self.results += 1
            if result.issues:
                self.flagged += 1
                self.kinds.update({issue.kind for issue in result.issues})
                for kind, detail in result.issues:
                    self._examples.setdefault(kind, f"segment {result.index + 1:,}: {detail}")
            yield result

    def among(self, kinds: Collection[str]) -> list[str]:
        """Those of these kinds that occurred."""
        found = [*self.kinds, SLIP] if self.slips else self.kinds
        return sorted(kind for kind in found if kind in kinds or ANY_KIND in kinds)

    def __str__(self) -> str:
        lines = [f"Issues in {self.flagged:,} of {self.results:,} translations; --format csv lists them all."]
        for kind, count in sorted(self.kinds.items(), key=lambda item: (-item[1], item[0])):
            lines.append(f"  {kind:12} {count:6,}  first in {printable(self._examples[kind])}")
        return "\n".join(lines)
