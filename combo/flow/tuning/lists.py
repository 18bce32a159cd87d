"""The candidates of each tuning segment, with their features and metric statistics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, zip_longest
from typing import TYPE_CHECKING

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.batching import batched
from combo.base.progress import track
from combo.core.combiner import Combiner
from combo.core.credit import credit
from combo.core.metrics import Metric
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo.flow.tuning.folds import CrossFit
from combo.io.parallel import map_ordered

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_BATCH = 20


@dataclass(frozen=True)
class Listing:
    """A row for each candidate of one segment."""

    features: Matrix
    statistics: Matrix
    sparse: "csr_array | None"
    """Further columns, mostly 0. Those past its width are all 0."""

    def merged(self, other: "Listing") -> "Listing":
        """With those of `other` that differ from these in any number but the sparse ones."""
        new = self.new_rows(other)
        sparse = None
        if self.sparse is not None or other.sparse is not None:
            size = len(self.features)
            sparse = stacked([self, other])[np.append(np.arange(size), size + new)]
        features = np.vstack([self.features, other.features[new]])
        return Listing(features, np.vstack([self.statistics, other.statistics[new]]), sparse)

    def new_rows(self, other: "Listing") -> Indices:
        rows = np.vstack([np.hstack([each.features, each.statistics]) for each in (self, other)])
        rows = rows.round(9) + 0.0  # Rows are compared as bytes, and the sum turns -0.0 into 0.0.
        _, firsts = np.unique(rows.view(f"V{rows.strides[0]}"), return_index=True)
        return np.sort(firsts[firsts >= len(self.features)]) - len(self.features)


def stacked(lists: Sequence[Listing], width: int = 0) -> "csr_array":
    """The sparse columns of all the lists' rows, at least `width` of them."""
    from scipy.sparse import csr_array

    parts = [each.sparse for each in lists if each.sparse is not None]
    sizes = [
        np.zeros(len(each.features), int) if each.sparse is None else np.diff(each.sparse.indptr)
        for each in lists
    ]
    offsets = np.append(0, np.cumsum(np.concatenate(sizes)))
    values = np.concatenate([part.data for part in parts])
    columns = np.concatenate([part.indices for part in parts])
    shape = len(offsets) - 1, max(width, *(part.shape[1] for part in parts))
    return csr_array((values, columns, offsets), shape)


@dataclass(frozen=True)
class Candidates(Listing):
    """Only those that could be chosen: no blank or vetoed one, unless there is nothing else."""

    systems: Indices
    """Places in the job's systems; -1 for what a decoder made."""
    credit: Matrix
    """For each system, its share of the candidate's words."""
    alone: Matrix
    """The statistics of each system's first hypothesis."""

    def merged(self, other: Listing) -> "Candidates":
        assert isinstance(other, Candidates)
        new = self.new_rows(other)
        joined = {
            name: np.concatenate([getattr(self, name), getattr(other, name)[new]])
            for name in ("features", "statistics", "systems", "credit")
        }
        return replace(self, **joined)


@dataclass
class Collector:
    """Decodes and describes every segment, with its fold's combiner and weights."""

    fit: CrossFit
    metric: Metric
    jobs: int | None
    _scored: Sequence[Matrix | None] = ()
    """After the first round, the statistics of the engines' own hypotheses, which no round changes."""

    def __call__(self, weights: Sequence[Vector], label: str) -> list[Candidates]:
        combiners = [
            replace(combiner, weights=dict(zip(combiner.columns, vector.tolist(), strict=True)))
            for combiner, vector in zip(self.fit.combiners, weights, strict=True)
        ]
        items = list(zip_longest(self.fit.folds.tolist(), self.fit.segments, self._scored))
        batches = map_ordered(
            partial(_describe, combiners, self.metric), list(batched(items, _BATCH)), self.jobs
        )
        lists, self._scored = zip(*track(chain.from_iterable(batches), label, len(items)), strict=True)
        return list(lists)


def _describe(
    combiners: Sequence[Combiner], metric: Metric, batch: Sequence[tuple[int, Segment, Matrix | None]]
) -> list[tuple[Candidates, Matrix | None]]:
    described = []
    for fold, screened, scored in batch:
        combiner = combiners[fold]
        segment = combiner.decode(screened)
        if scored is None:
            statistics = metric.measure(segment)
        elif spliced := segment.texts[len(screened) :]:
            statistics = np.vstack([scored, metric.statistics(spliced, segment.references, segment.source)])
        else:
            statistics = scored
        # A tuner takes the first of equals, so they stand in the order in which the combiner would take them.
        order = ranked(segment, np.zeros(len(segment)))
        rows = order[segment.usable[order]] if segment.usable.any() else order[:1]
        candidates = Candidates(
            features=combiner.features(segment)[rows],
            statistics=statistics[rows],
            sparse=None,
            systems=segment.system_ids[rows],
            credit=credit(segment)[rows].astype(np.float32),
            alone=_as_written(segment, metric, statistics[segment.firsts]),
        )
        described.append((candidates, statistics[: len(screened)].copy() if combiner.decoders else None))
    return described


def _as_written(segment: Segment, metric: Metric, statistics: Matrix) -> Matrix:
    """A gain is over what the engines wrote, with their own quotation marks."""
    firsts = [segment.hypotheses[row] for row in segment.firsts]
    if not any(each.written for each in firsts):
        return statistics
    return metric.statistics(
        [each.written or each.text for each in firsts], segment.references, segment.source
    )
