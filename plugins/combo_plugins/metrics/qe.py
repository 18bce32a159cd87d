"""A trained quality estimator as a judge."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo import Estimator, Segment
from combo.toolkit import Batch, Verdict, cached_until_changed

_load = cached_until_changed(4)(Estimator.load)


@dataclass
class Qe:
    """A judge: the estimate of `combo qe train`'s model, in the units and the direction of its labels.

    Example: --judge qe:model=FOLDER
    """

    model: Path

    def __post_init__(self) -> None:
        _load(self.model)
        self._checked = False

    @property
    def higher_is_better(self) -> bool:
        return _load(self.model).higher_is_better

    @property
    def cached(self) -> bool:
        """Only if it reads no more than the source and the text: not the rivals, nor an engine's own scores."""
        estimator = _load(self.model)
        return not (estimator.evidence or estimator.user_columns)

    @property
    def compares(self) -> bool:
        return "others" in _load(self.model).evidence

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        rows = [row for segment in segments for row in Batch.of(segment).rows]
        if not rows:
            return [[] for _ in segments]
        estimator = _load(self.model)
        # The start of an input must have all that the estimator reads. Later, an engine may leave a gap.
        if not self._checked or segments[0].index == 0:
            remedy = "Give systems, n-best lists or JSONL that hold them, or another estimator."
            estimator.check_inputs(rows, remedy)
            self._checked = True
        batch = Batch(rows)
        batch.job = segments[0].job
        estimates = iter(estimator.shown(estimator.scale.sign * estimator.standard_scores(batch)).tolist())
        return [[next(estimates) for _ in segment.hypotheses] for segment in segments]

    def signature(self, reference_count: int) -> str:
        return f"model:{self.model.name}|labels:{_load(self.model).scale.kind}"
