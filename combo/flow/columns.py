"""One column of an evaluation: what a metric counts for each system in each segment."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.core.corpus import Corpus
from combo.core.metrics import Metric
from combo.core.pool import Pool
from combo.core.segment import Segment
from combo.io.parallel import map_segments


class Column(NamedTuple):
    metric: Metric
    statistics: Matrix
    """[segment, system, statistic], of the first hypotheses."""
    oracle: float | None
    notes: Sequence[str] = ()


def metric_columns(
    metrics: Mapping[str, Metric], corpus: Corpus, oracle: bool, lowercase: bool, jobs: int | None
) -> dict[str, Column]:
    if not metrics:
        return {}
    task = partial(_statistics, list(metrics.values()), whole_lists=oracle, lowercase=lowercase)
    firsts, statistics = zip(*map_segments(task, corpus, jobs, "scoring", len(corpus)), strict=True)
    columns = {}
    for (key, metric), lists in zip(metrics.items(), zip(*statistics, strict=True), strict=True):
        own = np.array([rows[first] for rows, first in zip(lists, firsts, strict=True)])
        columns[key] = Column(metric, own, _oracle(metric, lists) if oracle else None)
    return columns


def _statistics(
    metrics: Sequence[Metric], segment: Segment, *, whole_lists: bool, lowercase: bool
) -> tuple[Indices, list[Matrix]]:
    """The rows of the systems' first hypotheses, and each metric's statistics."""
    hypotheses = [each for each in segment.hypotheses if whole_lists or not each.rank]
    texts, references = [each.text for each in hypotheses], segment.references
    if lowercase:
        texts, references = list(map(str.lower, texts)), list(map(str.lower, references))
    firsts = np.flatnonzero([not each.rank for each in hypotheses])
    return firsts, [metric.statistics(texts, references) for metric in metrics]


def _oracle(metric: Metric, lists: Sequence[Matrix]) -> float:
    pool = Pool.of([rows[:, :0] for rows in lists], lists, metric)
    return float(metric.score(pool.statistics[pool.oracle()].sum(axis=0)))
