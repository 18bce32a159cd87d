"""Running feature plugins over a batch of rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from combo.arrays import Matrix
from combo.job import Job
from combo.pipeline import Step
from combo.plugin.protocols import prepared
from combo.qe.batch import Batch
from combo.recipe import Plan, steps_of
from combo.segment import Segment


@dataclass(frozen=True)
class Extractor:
    """Its values are NaN where a row lacks the input for them."""

    steps: tuple[Step, ...]
    user_columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, plans: Sequence[Plan], job: Job, user_columns: Sequence[str] = ()) -> "Extractor":
        return cls(steps_of(plans, job), tuple(user_columns))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        own = (column for step in self.steps for column in step.columns)
        return (*own, *(f"columns.{name}" for name in self.user_columns))

    def prepared(self, sample: Sequence[Segment], but: Sequence[bool]) -> "Extractor":
        """After the plugins have had their look at the first segments, except those marked in `but`."""
        steps = (
            step if skipped else replace(step, plugin=prepared(step.plugin, sample))
            for step, skipped in zip(self.steps, but, strict=True)
        )
        return replace(self, steps=tuple(steps))

    def __call__(self, batch: Batch) -> Matrix:
        blocks = [_masked(_values(step, batch), step, batch, 1) for step in self.steps]
        given = (row.columns or row.hypothesis.features for row in batch.rows)
        own = np.array([[values.get(name, np.nan) for name in self.user_columns] for values in given], float)
        return np.hstack([*blocks, np.where(np.isfinite(own), own, np.nan)])

    def words(self, batch: Batch) -> Matrix:
        """A row for each token of the batch, from the plugins that describe words."""
        steps = (step for step in self.steps if hasattr(step.plugin, "word_columns"))
        return np.hstack(
            [_masked(step.plugin.words(batch), step, batch, batch.spellings.lengths) for step in steps]
        )


def _values(step: Step, batch: Batch) -> Matrix:
    if getattr(step.plugin, "batched", False):
        return step.values(batch)
    segments = {id(row.segment): row.segment for row in batch.rows}
    values = {key: step.values(segment) for key, segment in segments.items()}
    return np.array([values[id(row.segment)][row.place] for row in batch.rows])


def _masked(values: Matrix, step: Step, batch: Batch, repeats: int | np.ndarray) -> Matrix:
    if not hasattr(step.plugin, "known"):
        return values
    return np.where(np.repeat(step.plugin.known(batch), repeats)[:, None], values, np.nan)
