"""Sentence lengths against those of the training text (Hildebrand and Vogel 2013, section 3.5)."""

from dataclasses import dataclass

import numpy as np

from combo.toolkit import Batch, Indices, Matrix, State, Vector
from combo_features.learned import Learned

_CLASSES = ("short", "medium", "long")


@dataclass(frozen=True)
class LengthClass(Learned):
    """Both lengths, and how far their ratio is from the usual one, overall and for sources of that length.

    A source is short or long if it is more than a standard deviation from the mean of the training text.
    """

    columns = tuple(
        f"length_class.{name}"
        for name in (
            *("source", "target", "ratio", "character_ratio", "deviation"),
            *_CLASSES,
            *(f"{name}_deviation" for name in _CLASSES),
        )
    )

    def learn(self, batch: Batch) -> State:
        sources = batch.sources.lengths
        targets = np.array([len(row.edited) for row in batch.rows])
        bounds = sources.mean() + np.array([-1, 1]) * sources.std()
        classes = _classes(sources, bounds)
        overall = _ratio(sources.sum(), targets.sum())
        # One more word at the overall ratio gives an empty class a value.
        by_class = (np.bincount(classes, sources, 3) + overall) / (np.bincount(classes, targets, 3) + 1)
        return {"bounds": bounds, "ratios": np.append(by_class, overall)}

    def measure(self, batch: Batch) -> Matrix:
        sources, targets = batch.sources.lengths, batch.lengths
        ratios = _ratio(sources, targets)
        one_hot = np.eye(3)[_classes(sources, self.state["bounds"])]
        characters = (np.array([len(text) for text in side.texts]) for side in (batch.sources, batch))
        logs = np.log1p(sources), np.log1p(targets), np.log(ratios), np.log(_ratio(*characters))
        deviations = np.abs(np.log(ratios[:, None] / self.state["ratios"]))
        return np.column_stack([*logs, deviations[:, 3], one_hot, np.where(one_hot, deviations[:, :3], 0)])


def _ratio(sources: Vector, targets: Vector) -> Vector:
    return np.maximum(sources, 1) / np.maximum(targets, 1)


def _classes(lengths: Vector, bounds: Vector) -> Indices:
    return np.select([lengths < bounds[0], lengths <= bounds[1]], [0, 1], 2)
