"""What a check finds wrong with a translation."""

from collections.abc import Iterable
from typing import NamedTuple

_LONGEST_QUOTE = 60


class Issue(NamedTuple):
    kind: str
    """Such as structure, number or omission."""
    detail: str
    """In words, such as `lost %1$s`."""

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


def joined(issues: Iterable[Issue]) -> str:
    """For one cell of a table."""
    return "; ".join(map(str, issues))


def excerpt(text: str) -> str:
    """A piece of a text, short enough for a detail."""
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 1]}…"
