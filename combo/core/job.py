"""What holds for every segment of a job."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Job:
    systems: tuple[str, ...]
    votes: tuple[float, ...]
    """How much each system counts in a consensus. Copies share one vote."""
    script: str | None = None
    """Of the target language: Latin, Cyrillic, Han, Japanese..."""
    language: str | None = None
    has_source: bool = False
    engine_features: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each system that has scores, the names of its features, the most frequent first."""
    judges: Mapping[str, int] = field(default_factory=dict)
    """Each judge's name, with 1 where its higher scores are better and -1 where its lower are."""
    quotes: str | None = None
    """The opening and the closing quotation mark of the references that were tuned on."""

    @classmethod
    def equal(cls, systems: tuple[str, ...], has_source: bool = False) -> "Job":
        return cls(systems, (1 / max(len(systems), 1),) * len(systems), has_source=has_source)
