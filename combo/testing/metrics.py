"""The check of a metric."""

from dataclasses import replace
from typing import Any

import numpy as np

import combo.testing.samples as samples
from combo.base.arrays import Matrix
from combo.core.metrics import Metric
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.testing.plugins import checked_plugin, finite_numbers, pickled, require


def check_metric(metric: Any) -> None:
    """Finite statistics that depend on their own text alone, and scores on which a right translation does best."""
    plugin = checked_plugin("metric", metric, "judge" if _judges(metric) else "statistics")
    if hasattr(plugin, "judge"):
        _check_judge(Metric(plugin, Spec(type(plugin).__name__)))
    if not hasattr(plugin, "statistics"):
        return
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


def _judges(metric: Any) -> bool:
    return hasattr(installed().class_of("metric", metric) if isinstance(metric, str) else metric, "judge")


def _check_judge(metric: Metric) -> None:
    """A verdict for each segment, which is the same in any batch and in any process."""
    named = [
        (name, each)
        for name, each in samples.segments()
        if each.source is not None or not metric.needs_source
    ]
    if not metric.needs_references:
        named = [(name, replace(each, references=())) for name, each in named]
    other = replace(metric, plugin=pickled(metric.plugin))
    try:
        together = metric.verdicts([segment for _, segment in named])
        alone = [other.verdicts([segment])[0] for _, segment in named]
    except Exception as error:
        raise AssertionError(f"`judge` failed: {error!r}") from error
    for (name, _), *verdicts in zip(named, together, alone, strict=True):
        scored = [verdict for verdict in verdicts if isinstance(verdict, list)]
        require(len(scored) == len(verdicts), f"on {name}: {verdicts[0]}")
        first, second = ([each.score if each else np.nan for each in verdict] for verdict in scored)
        same = np.allclose(first, second, atol=1e-3, equal_nan=True)
        require(same, f"on {name}: its scores change from run to run, or with the other segments")
    require(any(any(verdict) for verdict in together if isinstance(verdict, list)), "it scores nothing")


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
