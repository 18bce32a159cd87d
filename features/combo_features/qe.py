"""A trained quality estimator as a feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo import ComboError, Estimator, Segment
from combo.toolkit import Batch, Matrix, cached_until_changed


@dataclass(frozen=True)
class Qe:
    """The estimate of `combo qe train`'s model, in standard deviations of its labels; higher is better.

    A model that was trained with --columns looks for them among each hypothesis's own features.
    """

    model: Path

    columns = ("qe",)
    weights = {"qe": 0.1}

    def __post_init__(self) -> None:
        _load(self.model)

    def prepare(self, sample: Sequence[Segment]) -> "Qe":
        if any(segment.source is None for segment in sample):
            raise ComboError("the feature 'qe' compares each translation with its source. Give it with -s.")
        rows = [row for segment in sample for row in Batch.of(segment).rows]
        _load(self.model).check_inputs(
            rows, "Use n-best lists or JSONL that hold them, or another estimator."
        )
        return self

    def __call__(self, segment: Segment) -> Matrix:
        return _load(self.model).standard_scores(segment)[:, None]


@cached_until_changed(4)
def _load(path: Path) -> Estimator:
    return Estimator.load(path)
