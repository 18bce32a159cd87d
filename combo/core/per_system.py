"""Weights that were learned for each system, carried over to other systems."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Matrix


def carried_over(
    weights: Matrix, old_systems: Sequence[str], new_systems: Sequence[str], votes: bool = False
) -> Matrix:
    """The last axis goes by system. A system keeps its weight, and an unknown one gets the mean.

    With `votes`, the weights are of evidence that adds up over the systems, such as their support for a wording.
    Then their sum stays the same, and a system that is named twice shares its weight.
    """
    weights = np.asarray(weights, dtype=float)
    mean = weights.mean(axis=-1, keepdims=True)
    places = [old_systems.index(name) if name in old_systems else -1 for name in new_systems]
    carried = np.concatenate([weights, mean], axis=-1)[..., places]
    if not votes or list(old_systems) == list(new_systems):
        return carried
    copies = Counter(new_systems)
    shares = np.array([1 / copies[name] for name in new_systems]) / len(copies)
    carried = carried * shares * len(old_systems)
    return carried + shares * (weights.sum(axis=-1, keepdims=True) - carried.sum(axis=-1, keepdims=True))
