"""What the job's judges say."""

from dataclasses import dataclass

from combo import Job, Segment
from combo.toolkit import Matrix, judges_scores

WEIGHT = 0.3
"""Of all the judges together: the spreads of human scores that one spread of theirs is worth."""


@dataclass(frozen=True)
class Judges:
    """A column for each --judge: how far it puts a hypothesis above its rivals, in typical spreads.

    What it said of the same system in the rest of the document and of the job counts too.
    """

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"judge.{name}" for name in job.judges)

    def weights(self, job: Job) -> dict[str, float]:
        return {column: WEIGHT / len(job.judges) for column in self.columns(job)}

    def __call__(self, segment: Segment) -> Matrix:
        return segment.cached(judges_scores)
