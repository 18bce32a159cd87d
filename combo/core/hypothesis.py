"""One candidate translation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from combo.base.issues import Issue


@dataclass(slots=True)
class Hypothesis:
    """A translation, exactly as its engine wrote it, with whatever the engine said about it."""

    text: str
    system: str = ""
    rank: int = 0
    """Place in its own system's list, from 0."""
    score: float | None = None
    """The engine's total; higher is better. May be minus infinity."""
    features: Mapping[str, float] = field(default_factory=dict)
    """The engine's own features. Those with several values are numbered: tm_0, tm_1."""
    token_scores: tuple[float, ...] | None = None
    """The engine's log-probability for each of its tokens."""
    alignment: tuple[tuple[int, int], ...] | None = None
    """(source position, target position) links, from 0."""
    origins: tuple[str, ...] | None = None
    """For a splice, the system that each token came from."""
    derivation: str | None = None
    """The tree of rules that made it, as brackets."""
    record: Any = field(default=None, repr=False, compare=False)
    """Internal: what a reader keeps so that a rewritten list loses no field."""
    removed: Issue | None = field(default=None, repr=False, compare=False)
    """Internal: what a check took out of the engine's text."""
    written: str | None = field(default=None, repr=False, compare=False)
    """Internal: the engine's text, where its quotation marks or the space at its ends have been changed."""

    def _with_features(self, more: Mapping[str, float]) -> "Hypothesis":
        _, fields = self.__reduce__()
        changed = Hypothesis(*fields)  # several times faster than `replace`
        changed.features = {**self.features, **more}
        return changed

    def __reduce__(self) -> tuple[Any, ...]:
        # Several times faster than the default, and every hypothesis is sent to a worker.
        known = (self.score, self.features, self.token_scores, self.alignment, self.origins, self.derivation)
        return Hypothesis, (
            self.text,
            self.system,
            self.rank,
            *known,
            self.record,
            self.removed,
            self.written,
        )
