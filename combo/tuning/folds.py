"""Cross-fitting: each tuning segment is described by plugins that learned from other segments.

Weights tuned on those descriptions trust what was learned only as far as it holds on new text.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from combo.arrays import Indices
from combo.job import Job
from combo.parallel import map_ordered
from combo.pipeline import Pipeline
from combo.plugin.protocols import Learning
from combo.progress import track
from combo.recipe import Recipe
from combo.segment import Segment

FOLDS = 5
_BLOCKS = 4 * FOLDS


def assign_folds(size: int) -> Indices:
    """Neighbours share a document and its words, so a fold is made of a few long blocks."""
    return np.arange(size) * min(_BLOCKS, size) // size % FOLDS


@dataclass(frozen=True)
class CrossFit:
    segments: Sequence[Segment]
    """Screened."""
    folds: Indices
    recipe: Recipe
    """With what was learned from all the segments."""
    pipelines: Sequence[Pipeline]
    """For each fold, with what was learned from the others."""

    @classmethod
    def of(
        cls,
        recipe: Recipe,
        job: Job,
        segments: Sequence[Segment],
        sample: Sequence[Segment],
        jobs: int | None,
    ) -> "CrossFit":
        blank = recipe.pipeline(job)
        learns = [isinstance(step.plugin, Learning) for step in blank.steps]
        ready = blank.prepared(
            sample, but=[step for step, skip in zip(blank.steps, learns, strict=True) if skip]
        )
        segments = [ready.screen(segment) for segment in segments]
        folds = assign_folds(len(segments))
        learn = partial(_learn, recipe, blank, segments, folds)
        # The whole set goes first, and in this process, so that the workers inherit its cached tables.
        whole = learn(-1)
        pipelines = []
        parts = map_ordered(learn, range(FOLDS), jobs) if any(learns) else [whole] * FOLDS
        for part in track(parts, "learning", FOLDS):
            steps = (
                step if plan.state is None else step.restored(plan.state)
                for step, plan in zip(ready.steps, part.plans, strict=True)
            )
            pipelines.append(replace(ready, steps=tuple(steps)))
        return cls(segments, folds, whole, pipelines)


def _learn(
    recipe: Recipe, blank: Pipeline, segments: Sequence[Segment], folds: Indices, held_out: int
) -> Recipe:
    given = [s for s, fold in zip(segments, folds, strict=True) if fold != held_out]
    given = [segment for segment in given if any(segment.references)] or given
    plans = (
        plan._replace(state=step.plugin.fit(given)) if isinstance(step.plugin, Learning) else plan
        for plan, step in zip(recipe.plans, blank.steps, strict=True)
    )
    return replace(recipe, plans=tuple(plans))
