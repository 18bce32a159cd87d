"""The input of a job: segments that can be streamed more than once, and what is known of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from combo.core.segment import Segment


@dataclass(frozen=True)
class Corpus:
    """Checked, lined-up input. Each pass over it makes fresh segments.

    A segment lists its hypotheses by system, in the order of `systems`, then by rank. Every system has at
    least one in every segment: an empty one where it wrote nothing.
    """

    systems: tuple[str, ...]
    size: int
    segments: Callable[[], Iterator[Segment]]
    has_source: bool = False
    reference_count: int = 0
    engine_features: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each system that has scores, the names of its features, the most frequent first."""
    language: str | None = None
    """The target language, where the files state it."""
    truncated: bool = False
    """Whether only the first segments of the files were asked for."""
    reordered: tuple[str, ...] = ()
    """The systems whose files have their segments in another order, and were joined by id or document."""

    def __iter__(self) -> Iterator[Segment]:
        return self.segments()

    def __len__(self) -> int:
        return self.size

    def packed(self, hypotheses: int) -> Iterator[Iterable[Segment]] | None:
        """Batches of about so many hypotheses, if the reader has a form that is cheaper to send than segments."""
        packed = getattr(self.segments, "packed", None)
        return packed(hypotheses) if packed else None
