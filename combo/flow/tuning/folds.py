"""Cross-fitting: each tuning segment is described by plugins that learned from other segments.

Weights tuned on those descriptions trust what was learned only as far as it holds on new text.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from combo.base.arrays import Indices
from combo.base.progress import track
from combo.core.combiner import Combiner
from combo.core.job import Job
from combo.core.plugins.protocols import Learning, State
from combo.core.segment import Segment
from combo.flow.recipe import Recipe
from combo.io.parallel import map_ordered

Fit = Callable[[Sequence[Segment]], State]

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
    combiners: Sequence[Combiner]
    """For each fold, with what was learned from the others."""


@dataclass(frozen=True)
class Learner:
    """Cross-fits recipes that have the same vetoes. Plugins whose `fit` is one function learn only once."""

    job: Job
    segments: Sequence[Segment]
    sample: Sequence[Segment]
    jobs: int | None
    _states: dict[Fit, Sequence[State]] = field(default_factory=dict)
    """From all the segments, and then without each fold."""

    def cross_fit(self, recipe: Recipe) -> CrossFit:
        blank = recipe.combiner(self.job)
        fits = {
            place: component.plugin.fit
            for place, component in enumerate(blank.components)
            if isinstance(component.plugin, Learning)
        }
        ready = blank.prepared(self.sample, but=fits)
        segments = [ready.screen(segment) for segment in self.segments]
        folds = assign_folds(len(segments))
        if new := [fit for fit in dict.fromkeys(fits.values()) if fit not in self._states]:
            learn = partial(_learn, new, segments, folds)
            # The whole set goes first, and in this process, so that the workers inherit its cached tables.
            parts = [learn(-1), *track(map_ordered(learn, range(FOLDS), self.jobs), "learning", FOLDS)]
            self._states.update(zip(new, zip(*parts, strict=True), strict=True))
        plans, by_fold = list(recipe.plans), [list(ready.components) for _ in range(FOLDS)]
        for place, fit in fits.items():
            whole, *partial_states = self._states[fit]
            plans[place] = plans[place]._replace(state=whole)
            for components, state in zip(by_fold, partial_states, strict=True):
                components[place] = components[place].restored(state)
        combiners = [replace(ready, components=tuple(components)) for components in by_fold]
        return CrossFit(segments, folds, replace(recipe, plans=tuple(plans)), combiners)


def _learn(fits: Sequence[Fit], segments: Sequence[Segment], folds: Indices, held_out: int) -> list[State]:
    given = [s for s, fold in zip(segments, folds, strict=True) if fold != held_out]
    given = [segment for segment in given if any(segment.references)] or given
    return [fit(given) for fit in fits]
