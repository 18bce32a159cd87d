"""Cross-fitting: each item is described by models that learned from other items.

Whatever is fitted to those descriptions trusts the models only as far as they hold on new text. Tuning and quality
estimation both do this.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import TypeVar

import numpy as np

from combo.base.arrays import Indices
from combo.base.progress import track
from combo.core.combiner import Combiner
from combo.core.job import Job
from combo.core.plugins.protocols import State
from combo.core.segment import Segment
from combo.flow.recipe import Recipe
from combo.io.parallel import map_ordered

T = TypeVar("T")
Fit = Callable[[Sequence[Segment]], State]

FOLDS = 5
NO_FOLD = -1
"""Held out, it leaves all the items to learn from."""
_BLOCKS = 4 * FOLDS


def folds_of(groups: Indices) -> Indices:
    """Each item's fold, from its group. Groups are numbered from 0 in the order of the text, and never divided.

    Neighbours share a document and its words, so a fold is made of a few long blocks of groups.
    """
    count = int(groups.max()) + 1
    return groups * min(_BLOCKS, count) // count % FOLDS


def split(items: Sequence[T], folds: Indices, held_out: int) -> tuple[list[T], list[T]]:
    """The items to learn from, and those of the held-out fold."""
    training = list(compress(items, folds != held_out))
    return training, list(compress(items, folds == held_out))


def cross_fit(fit: Callable[[int], T], jobs: int | None, label: str, warm: bool = False) -> tuple[T, list[T]]:
    """fit(NO_FOLD), and fit(held_out) for each fold.

    With `warm`, the first runs in this process before the rest, so that the workers inherit what it caches.
    """
    if warm:
        return fit(NO_FOLD), list(track(map_ordered(fit, range(FOLDS), jobs), label, FOLDS))
    whole, *by_fold = track(map_ordered(fit, [NO_FOLD, *range(FOLDS)], jobs), label, FOLDS + 1)
    return whole, by_fold


@dataclass(frozen=True)
class CrossFit:
    segments: Sequence[Segment]
    """Screened."""
    folds: Indices
    recipe: Recipe
    """With what was learned from all the segments."""
    combiners: Sequence[Combiner]
    """For each fold, with what was learned from the others."""


@dataclass
class Learner:
    """Cross-fits recipes that have the same vetoes, so it screens once. Plugins that share a `fit` learn once."""

    job: Job
    segments: Sequence[Segment]
    sample: Sequence[Segment]
    """The first of the segments."""
    jobs: int | None
    _screened: bool = False
    _states: dict[Fit, tuple[State, list[State]]] = field(default_factory=dict)
    """From all the segments, and without each fold."""

    def cross_fit(self, recipe: Recipe) -> CrossFit:
        combiner = recipe.combiner(self.job)
        fits = {place: each.plugin.fit for place, each in enumerate(combiner.components) if each.learns}
        combiner = combiner.prepared_if(lambda each: each.vetoes and not each.learns, self.sample)
        if not self._screened:
            self.segments = [combiner.screen(segment) for segment in self.segments]
            self._screened = True
        combiner = combiner.prepared_if(lambda each: not (each.vetoes or each.learns), self.sample)
        folds = folds_of(np.arange(len(self.segments)))
        plans = list(recipe.plans)
        by_fold = [list(combiner.components) for _ in range(FOLDS)]
        for place, fit in fits.items():
            if fit not in self._states:
                learn = partial(_learn, fit, self.segments, folds)
                self._states[fit] = cross_fit(learn, self.jobs, "learning", warm=True)
            whole, fold_states = self._states[fit]
            plans[place] = plans[place]._replace(state=whole)
            for components, state in zip(by_fold, fold_states, strict=True):
                components[place] = components[place].restored(state)
        combiners = [replace(combiner, components=tuple(components)) for components in by_fold]
        return CrossFit(self.segments, folds, replace(recipe, plans=tuple(plans)), combiners)


def _learn(fit: Fit, segments: Sequence[Segment], folds: Indices, held_out: int) -> State:
    training, _ = split(segments, folds, held_out)
    return fit([segment for segment in training if any(segment.references)] or training)
