"""Running feature plugins over a batch of rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from combo.base.arrays import Matrix
from combo.core.combiner import Component
from combo.core.job import Job
from combo.core.plugins.protocols import prepared
from combo.core.segment import Segment
from combo.flow.recipe import Plan, components_of
from combo.qe.batch import Batch


@dataclass(frozen=True)
class Extractor:
    """Its values are NaN where a row lacks the input for them."""

    components: tuple[Component, ...]
    user_columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, plans: Sequence[Plan], job: Job, user_columns: Sequence[str] = ()) -> "Extractor":
        return cls(components_of(plans, job), tuple(user_columns))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        computed = (column for component in self.components for column in component.columns)
        return (*computed, *(f"columns.{name}" for name in self.user_columns))

    def prepared(self, sample: Sequence[Segment], but: Sequence[bool]) -> "Extractor":
        """After the plugins have had their look at the first segments, except those marked in `but`."""
        components = (
            component if skipped else replace(component, plugin=prepared(component.plugin, sample))
            for component, skipped in zip(self.components, but, strict=True)
        )
        return replace(self, components=tuple(components))

    def __call__(self, batch: Batch) -> Matrix:
        blocks = [_masked(_values(component, batch), component, batch, 1) for component in self.components]
        given = (row.columns or row.hypothesis.features for row in batch.rows)
        user = np.array([[values.get(name, np.nan) for name in self.user_columns] for values in given], float)
        return np.hstack([*blocks, np.where(np.isfinite(user), user, np.nan)])

    def words(self, batch: Batch) -> Matrix:
        """A row for each token of the batch, from the plugins that describe words."""
        components = (component for component in self.components if hasattr(component.plugin, "word_columns"))
        return np.hstack(
            [
                _masked(component.plugin.words(batch), component, batch, batch.spellings.lengths)
                for component in components
            ]
        )


def _values(component: Component, batch: Batch) -> Matrix:
    if getattr(component.plugin, "batched", False):
        return component.values(batch)
    segments = {id(row.segment): row.segment for row in batch.rows}
    values = {key: component.values(segment) for key, segment in segments.items()}
    return np.array([values[id(row.segment)][row.place] for row in batch.rows])


def _masked(values: Matrix, component: Component, batch: Batch, repeats: int | np.ndarray) -> Matrix:
    if not hasattr(component.plugin, "known"):
        return values
    return np.where(np.repeat(component.plugin.known(batch), repeats)[:, None], values, np.nan)
