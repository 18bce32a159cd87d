"""What a judge says of a translation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from combo.base.errors import ComboError
from combo.base.issues import Issue


class Judgement(NamedTuple):
    score: float
    """On the judge's own scale."""
    issues: tuple[Issue, ...] = ()
    """The errors that it found."""


Verdict: TypeAlias = Sequence[float | Judgement | None] | ComboError
"""A judge's answer for one segment: an entry for each hypothesis, None where it has none; or why it failed."""


@dataclass(frozen=True, slots=True)
class Assessment:
    """What the judges said of one segment."""

    judgements: Mapping[tuple[str, str], Sequence[Judgement | None]]
    """For the system and text of a hypothesis, an entry for each judge."""
