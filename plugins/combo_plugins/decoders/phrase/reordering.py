"""The types of lexicalised reordering model, under Moses's names for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from combo.base.errors import ComboError
from combo_plugins.decoders.phrase.design import Orientation

_SCORES = {"msd": (0, 1, 2, 2), "mslr": (0, 1, 2, 3), "monotonicity": (0, 1, 1, 1), "leftright": (0, 1, 1, 0)}
"""Which of a direction's scores stands for monotone, swap, a jump left and a jump right."""
_DIRECTIONS = {"backward": (0,), "unidirectional": (0,), "forward": (1,), "bidirectional": (0, 1)}
# Word-based and phrase-based models differ only in how they were counted.
_PARTS = {*_SCORES, *_DIRECTIONS, "wbe", "phrase", "f", "fe", "allff"}


@dataclass(frozen=True)
class ReorderingType:
    scores: tuple[int, ...]
    directions: tuple[int, ...]
    by_target: bool

    @classmethod
    def named(cls, name: str) -> "ReorderingType":
        parts = name.split("-")
        scores = [_SCORES[part] for part in parts if part in _SCORES]
        directions = [_DIRECTIONS[part] for part in parts if part in _DIRECTIONS] or [(0,)]
        if len(scores) != 1 or len(directions) != 1 or not _PARTS.issuperset(parts):
            raise ComboError(
                f"the reordering type {name} is not supported. Use a wbe or phrase model of one of the types "
                f"{', '.join(_SCORES)}, such as wbe-msd-bidirectional-fe."
            )
        return cls(scores[0], directions[0], "f" not in parts)

    @property
    def columns(self) -> int:
        return len(self.directions) * len(set(self.scores))

    def orientations(
        self, features: Sequence[str], columns: Sequence[int], otherwise: Sequence[float]
    ) -> list[Orientation]:
        """Each argument has an item for each of the model's columns."""
        orientations = [Orientation()] * 8
        for place, direction in enumerate(self.directions):
            for number, score in enumerate(self.scores):
                at = place * len(set(self.scores)) + score
                orientations[4 * direction + number] = Orientation(features[at], columns[at], otherwise[at])
        return orientations
