"""The check of a metric."""

from typing import Any

import numpy as np

import combo.testing.samples as samples
from combo.base.arrays import Matrix
from combo.core.metrics import Metric
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.testing.plugins import checked_plugin, finite_numbers, pickled, require


def check_metric(metric: Any) -> None:
    """Finite statistics that depend on their own text alone, and scores on which a right translation does best."""
    plugin = checked_plugin("metric", metric, "statistics")
    require(hasattr(plugin, "score"), "it has no `score`")
    metric = Metric(plugin, Spec(type(plugin).__name__))
    firsts = []
    for name, segment in samples.segments():
        try:
            firsts.append(_checked_statistics(metric, segment)[0])
        except Exception as error:
            fault = error if isinstance(error, AssertionError) else repr(error)
            raise AssertionError(f"on {name}: {fault}") from error
    require(len(set(map(len, firsts))) == 1, "the number of statistics differs from segment to segment")
    require(bool(metric.signature(1)), "its signature is empty")

    right, wrong = "The house is small, and the garden is large.", "Quick zebras jump."
    scores = metric.sign * metric.score(metric.statistics([right, wrong], [right]))
    require(
        scores[0] > scores[1], "the reference does no better than an unrelated text; see `higher_is_better`"
    )
    require(scores[0] - scores[1] > 2, "its scores hardly differ; tuning needs a scale of about 0 to 100")


def _checked_statistics(metric: Metric, segment: Segment) -> Matrix:
    plugin, texts, size = metric.plugin, segment.texts, len(segment)
    for references in (texts[:1], [*segment.references, texts[-1]], segment.references):
        rows = np.asarray(plugin.statistics(texts, references), dtype=float)
        require(rows.ndim == 2, "`statistics` must give a row of numbers for each text")
        finite_numbers(rows, size, rows.shape[1])
        other = pickled(plugin)
        alone = [other.statistics([text], references)[0] for text in texts]
        require(
            np.allclose(rows, alone), "a text's statistics change from run to run, or with the other texts"
        )
        for summed in (rows, rows.cumsum(axis=0) / 3):
            scores = finite_numbers(plugin.score(summed), size)
            alone = [metric.score(row) for row in summed]
            require(np.allclose(scores, alone), "a row's score changes with the other rows")
        finite_numbers(getattr(plugin, "sentence_score", plugin.score)(rows), size)
    if hasattr(plugin, "pairwise"):
        finite_numbers(plugin.pairwise(segment, np.arange(size), np.arange(2)), size, 2)
    return rows
