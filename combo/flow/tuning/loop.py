"""The tuning loop; and with it, tuning a recipe's weights and cross-validating them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

from combo.base.arrays import Indices, Vector
from combo.core.metrics import Metric
from combo.core.plugins.protocols import Tuner
from combo.flow.recipe import Recipe
from combo.flow.tuning.folds import FOLDS, NO_FOLD, CrossFit, cross_fit, split
from combo.flow.tuning.lists import Candidates, Collector, Listing
from combo.flow.tuning.optimize import optimize

L = TypeVar("L", bound=Listing)


@dataclass(frozen=True)
class Settings:
    metric: Metric
    tuner: Tuner
    seed: int
    rounds: int
    """The most times to decode. Without a decoder the lists never change, and once is enough."""
    jobs: int | None


@dataclass(frozen=True)
class Outcome:
    recipe: Recipe
    held_out: Sequence[Candidates]
    scores: Sequence[Vector]
    """Of the held-out candidates, under weights that were tuned without their fold."""


def grow_lists(
    decode: Callable[[Vector, str], list[L]],
    improve: Callable[[Sequence[L], Vector], Vector],
    start: Vector,
    rounds: int,
) -> tuple[list[L], Vector]:
    """The loop of all tuning: decode, merge the lists, and improve the weights, until nothing new is found.

    Returns the lists, and the weights that were last decoded with.
    """
    weights = start
    lists = decode(weights, f"round 1 of {rounds}" if rounds > 1 else "scoring")
    for number in range(2, rounds + 1):
        weights = improve(lists, weights)
        fresh = decode(weights, f"round {number} of {rounds}")
        size = sum(len(each.features) for each in lists)
        lists = [cast(L, old.merged(new)) for old, new in zip(lists, fresh, strict=True)]
        if sum(len(each.features) for each in lists) == size:
            break
    return lists, weights


def run_loop(fit: CrossFit, settings: Settings) -> Outcome:
    collect = Collector(fit, settings.metric, settings.jobs)
    decodes = bool(fit.combiners[0].decoders)
    start = fit.combiners[0].weight_vector
    lists, _ = grow_lists(
        lambda weights, label: collect([weights] * FOLDS, label),
        lambda lists, _: _optimize_without(fit.folds, lists, start, settings, NO_FOLD),
        start,
        settings.rounds if decodes else 1,
    )
    task = partial(_optimize_without, fit.folds, lists, start, settings)
    final, by_fold = cross_fit(task, settings.jobs, "optimising")
    held_out = collect(by_fold, "cross-validating") if decodes else lists
    return Outcome(
        replace(fit.recipe, weights=dict(zip(fit.combiners[0].columns, final.tolist(), strict=True))),
        held_out,
        [(each.features * by_fold[fold]).sum(axis=1) for each, fold in zip(held_out, fit.folds, strict=True)],
    )


def _optimize_without(
    folds: Indices, lists: Sequence[Candidates], start: Vector, settings: Settings, held_out: int
) -> Vector:
    training, _ = split(lists, folds, held_out)
    return optimize(training, settings.metric, settings.tuner, start, [settings.seed, held_out + 1])
