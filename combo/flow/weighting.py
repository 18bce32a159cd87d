"""Applying weights that a user wrote, or that another toolkit tuned."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from combo.base.errors import ComboError, listing, warn
from combo.core.combiner import Combiner
from combo.core.job import Job
from combo.flow.recipe import Recipe


def weighted_combiner(recipe: Recipe, job: Job, given: Mapping[str, float] | Sequence[float]) -> Combiner:
    """A name is that of a column or of an engine's own feature. Bare numbers follow the engine's order."""
    engine_names = list(dict.fromkeys(name for names in job.engine_features.values() for name in names))
    if not isinstance(given, Mapping):
        if len(given) != len(engine_names):
            named = f": {listing(engine_names)}" if engine_names else ""
            raise ComboError(
                f"there are {len(given)} weights without names, but the lists have {len(engine_names)} features"
                f"{named}. Give a weight for each, or name them."
            )
        given = dict(zip(engine_names, given, strict=True))
    if not all(isinstance(weight, int | float) and math.isfinite(weight) for weight in given.values()):
        raise ComboError("each weight must be a finite number.")
    # Sparse features with no weight would only widen the matrix.
    used = {name for name in engine_names if name in given or f"engine.{name}" in given}
    features = {
        system: tuple(filter(used.__contains__, names)) for system, names in job.engine_features.items()
    }
    combiner = recipe.combiner(replace(job, engine_features=features))
    columns = set(combiner.columns)
    names = {name: name if name in columns else f"engine.{name}" for name in given}
    unmatched = [name for name, column in names.items() if column not in columns]
    if len(unmatched) == len(names):
        known = [*engine_names, *(column for column in combiner.columns if not column.startswith("engine."))]
        raise ComboError(
            f"no weight is for a feature of this input. The weights: {listing(unmatched) or 'none'}. "
            f"The features: {listing(known) or 'none'}. Add Combo's features with -f."
        )
    if unmatched:
        warn(f"these weights are for no feature of this input, and are left out: {listing(unmatched)}.")
    return replace(combiner, weights={**combiner.weights, **{names[name]: given[name] for name in given}})
