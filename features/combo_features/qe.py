"""A trained quality estimator as a feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.core.job import Job
from combo.core.segment import Segment
from combo.io.changes import cached_until_changed
from combo.qe.batch import Batch
from combo.qe.estimator import Estimator
from combo.qe.extractor import Extractor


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
        estimator, batch, job = _load(self.model), Batch.of(segment), segment.job
        extractor = _extractor(estimator, job.systems, tuple(job.engine_features.items()))
        return estimator.merits(batch, extractor(batch))[:, None]


@cached_until_changed(4)
def _load(path: Path) -> Estimator:
    return Estimator.load(path)


@lru_cache(maxsize=4)
def _extractor(
    estimator: Estimator, systems: tuple[str, ...], features: tuple[tuple[str, tuple[str, ...]], ...]
) -> Extractor:
    return estimator.extractor(Job(systems, Job.equal(systems).votes, engine_features=dict(features)))
