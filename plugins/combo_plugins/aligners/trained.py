"""What the aligners that learn from sentence pairs share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo.base.errors import ComboError
from combo.base.limits import MAX_ALIGNED_TOKENS
from combo.core.plugins.registry import installed
from combo.models.align.links import Links
from combo.models.align.model import load
from combo.models.align.symmetrize import DEFAULT_METHOD, check_method


@dataclass(frozen=True)
class TrainedAligner:
    """Applies a saved model. A subclass names, as `training`, the Trainable that makes such models."""

    model: Path
    symmetrize: str = DEFAULT_METHOD

    def __post_init__(self) -> None:
        check_method(self.symmetrize)
        name = load(self.model).spec.name
        if installed().find("aligner", name) is not type(self):
            raise ComboError(
                f"{self.model} was trained for the aligner {name}. Write {name}:model={self.model}."
            )

    def __call__(self, left: Sequence[str], right: Sequence[str]) -> Links:
        """`left` is in the model's source language. A pair that is past the limit has no links."""
        if max(len(left), len(right)) > MAX_ALIGNED_TOKENS:
            return []
        model = load(self.model)
        pairs = model.encode([(left, right)])
        return next(iter(model.links(pairs, model.force(pairs), self.symmetrize)))
