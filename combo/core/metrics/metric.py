"""A metric as the rest of Combo calls it: a plugin, with defaults for what it leaves out and checks on the rest."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError
from combo.base.issues import Issue
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.judgement import Judgement, Verdict
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered
from combo.core.segment import Segment

_POINTS = 10.0
"""The usual spread of BLEU among the translations of one segment."""


class MetricPlugin(Protocol):
    """docs/develop/metrics.md explains the optional members."""

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> ArrayLike:
        """For each translation of one segment, a row of numbers that add up over segments."""

    def score(self, statistics: Matrix) -> ArrayLike:
        """The score, out of 100, of each row of summed statistics. Rows may hold fractions."""


class JudgePlugin(Protocol):
    """A metric that scores each translation on its own, and may read the source."""

    def judge(self, segments: Sequence[Segment]) -> Sequence[Verdict]:
        """A verdict for each segment. Raises ComboError if the whole call failed."""


@dataclass(frozen=True)
class Metric:
    plugin: Any
    """A MetricPlugin, a JudgePlugin, or both."""
    spec: Spec
    """With only the options that the user gave."""
    scale: float = 1.0
    """What the mean of a metric with only `judge` is multiplied by."""
    _for_jobs: dict[tuple[str | None, str | None], "Metric"] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def name(self) -> str:
        return getattr(self.plugin, "name", self.spec.name)

    @property
    def sign(self) -> int:
        """1 where higher is better, -1 where lower is."""
        stated = getattr(self.plugin, "higher_is_better", None)
        return 1 if stated is None or stated else -1

    @property
    def judges(self) -> bool:
        """Whether it has `judge`. Without statistics of its own, its score is the mean over the segments."""
        return hasattr(self.plugin, "judge")

    @property
    def needs_references(self) -> bool:
        return bool(getattr(self.plugin, "needs_references", not self.judges))

    @property
    def needs_source(self) -> bool:
        return bool(getattr(self.plugin, "needs_source", self.judges))

    @property
    def options(self) -> dict[str, Any]:
        plugin: Any = self.plugin
        if not is_dataclass(plugin):
            return {}
        return {option.name: getattr(plugin, option.name) for option in fields(plugin) if option.init}

    def with_defaults(self, **settings: str | None) -> "Metric":
        """With these values for the options of their names, where it has those and they are None."""
        unset = {
            key: settings[key] for key, value in self.options.items() if value is None and settings.get(key)
        }
        plugin: Any = self.plugin
        return replace(self, plugin=replace(plugin, **unset)) if unset else self

    def for_job(self, job: Job) -> "Metric":
        """Set up for the job's script and language. Cheap enough to call for each segment."""
        key = job.script, job.language
        if key not in self._for_jobs:
            self._for_jobs[key] = self.with_defaults(script=job.script, language=job.language)
        return self._for_jobs[key]

    def in_points(self, sample: Sequence[Segment]) -> "Metric":
        """On about the scale of BLEU, for which the tuners' settings are made. A judge's may be any."""
        if hasattr(self.plugin, "statistics"):
            return self
        spread = np.sqrt(np.mean([scores.var() for scores in self.judged_scores(sample[:30])]))
        return replace(self, scale=_POINTS / float(spread or _POINTS))

    def statistics(
        self, texts: Sequence[str], references: Sequence[str], source: str | None = None
    ) -> Matrix:
        """A row for each translation of one segment."""
        if not hasattr(self.plugin, "statistics"):
            return self.measure(Segment(list(map(Hypothesis, texts)), source, references))
        return self._checked("statistics", self.plugin.statistics(texts, references), len(texts), 2)

    def measure(self, segment: Segment) -> Matrix:
        """The statistics of each hypothesis."""
        if hasattr(self.plugin, "statistics"):
            return self.statistics(segment.texts, segment.references)
        (scores,) = self.judged_scores([segment])
        return np.column_stack([scores, np.ones(len(scores))])

    def verdicts(self, segments: Sequence[Segment]) -> list[list[Judgement | None] | ComboError]:
        """What `judge` says of each segment. A score that is not finite is no judgement."""
        if self.needs_source and any(segment.source is None for segment in segments):
            raise ComboError(f"{self.name} compares each translation with its source. Give it with -s.")
        if self.needs_references and not all(segment.references for segment in segments):
            raise ComboError(f"{self.name} compares each translation with a reference. Give one with -r.")
        given = self.plugin.judge(segments)
        try:
            return [_verdict(each, len(segment)) for each, segment in zip(given, segments, strict=True)]
        except (TypeError, ValueError):
            raise self._fault("judge", "a number for each hypothesis of each segment") from None

    def judged_scores(self, segments: Sequence[Segment]) -> list[Vector]:
        """For uses that cannot do without any score, so that a failure is an error."""
        scores = []
        for segment, verdict in zip(segments, self.verdicts(segments), strict=True):
            if isinstance(verdict, ComboError) or None in verdict:
                cause = verdict if isinstance(verdict, ComboError) else "a translation got no score."
                raise ComboError(f"{self.name} failed on segment {segment.index + 1:,}: {cause}")
            scores.append(np.array([each.score for each in verdict if each]))
        return scores

    def score(self, statistics: Matrix) -> Vector:
        """The score of summed statistics, which lie along the last axis."""
        return self._scores("score", statistics)

    def sentence_score(self, statistics: Matrix) -> Vector:
        """The same for the statistics of single segments."""
        return self._scores(
            "sentence_score" if hasattr(self.plugin, "sentence_score") else "score", statistics
        )

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        """The utility of each hypothesis in `rows` with each in `columns` as its reference.

        It runs from 0 to 1, or for a metric with only `judge` on its own scale. Higher is better.
        """
        if hasattr(self.plugin, "pairwise"):
            return self._checked("pairwise", self.plugin.pairwise(segment, rows, columns), len(rows), 2)
        if not hasattr(self.plugin, "statistics"):
            hypotheses = [segment.hypotheses[row] for row in rows]
            asked = [
                Segment(hypotheses, segment.source, [segment.texts[column]], segment.index)
                for column in columns
            ]
            return self.sign * np.array(self.judged_scores(asked)).reshape(len(columns), len(rows)).T
        texts = [segment.texts[row] for row in rows]
        scores = np.empty((len(rows), len(columns)))
        for place, column in enumerate(columns):
            scores[:, place] = self.sentence_score(self.statistics(texts, [segment.texts[column]]))
        return scores / 100 if self.sign > 0 else 1 - scores / 100

    def signature(self, reference_count: int) -> str:
        """The settings that a figure depends on."""
        if hasattr(self.plugin, "signature"):
            return str(self.plugin.signature(reference_count))
        settings = {"nrefs": reference_count, **self.options}
        return "|".join(f"{key}:{value}" for key, value in settings.items() if value is not None)

    def _scores(self, method: str, statistics: Matrix) -> Vector:
        if not hasattr(self.plugin, "statistics"):
            return self.scale * statistics[..., 0] / np.maximum(statistics[..., 1], 1e-300)
        rows = statistics.reshape(-1, statistics.shape[-1])
        scores = self._checked(method, getattr(self.plugin, method)(rows), len(rows), 1)
        return scores.reshape(statistics.shape[:-1])

    def _checked(self, method: str, result: ArrayLike, length: int, dimensions: int) -> Matrix:
        try:
            values = np.asarray(result, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim != dimensions or len(values) != length or not np.isfinite(values).all():
            wanted = (
                "a finite number for each row" if dimensions == 1 else "a row of finite numbers for each text"
            )
            raise self._fault(method, wanted)
        return values

    def _fault(self, method: str, wanted: str) -> ComboError:
        return ComboError(
            f"`{method}` of the metric '{self.spec.name}' did not give {wanted}. "
            "Its author can find out why with combo.testing."
        )


def _verdict(given: Verdict, size: int) -> list[Judgement | None] | ComboError:
    if isinstance(given, ComboError):
        return given
    judgements: list[Judgement | None] = []
    for each, _ in zip(given, range(size), strict=True):
        score, issues = each if isinstance(each, tuple) else (each, ())
        if score is None or not math.isfinite(score):
            judgements.append(None)
        else:
            judgements.append(Judgement(float(score), tuple(Issue(*issue) for issue in issues)))
    return judgements


def metric_named(
    name: str | Spec, script: str | None = None, tokenize: str | None = None, language: str | None = None
) -> Metric:
    """A metric set up for text in `script` and `language`. `tokenize` overrides BLEU's tokeniser."""
    spec = metric_spec(name)
    metric = Metric(installed().create("metric", spec), spec)
    return metric.with_defaults(script=script, tokenize=tokenize, language=language)


def metrics_named(
    names: Iterable[str | Spec],
    script: str | None = None,
    tokenize: str | None = None,
    language: str | None = None,
) -> dict[str, Metric]:
    """Keyed by their specs, with the name in lower case. Different metrics that would share a key are numbered."""
    metrics: dict[str, Metric] = {}
    for name in names:
        metric = metric_named(name, script, tokenize, language)
        if all(metric.spec != other.spec for other in metrics.values()):
            key = str(Spec(metric.spec.name.lower(), metric.spec.options))
            metrics[f"{key}#{len(metrics) + 1}" if key in metrics else key] = metric
    return metrics


def judge_spec(given: str | Spec) -> Spec:
    """The metric's spec, with the options that make it do without references, where it has such."""
    metric = metric_named(given)
    added = getattr(metric.plugin, "as_judge", {})
    if not added or isinstance(metric.spec, Unregistered):
        return metric.spec
    return Spec(metric.spec.name, {**metric.spec.options, **added})


def metric_spec(given: str | Spec) -> Spec:
    """With the name spelled as it is installed. Users may write it in any case."""
    if isinstance(given, Unregistered):
        return given
    name = given.name if isinstance(given, Spec) else given.strip().partition(":")[0]
    known = installed().entries["metric"]
    matches = [name] if name in known else [each for each in known if each.lower() == name.lower()]
    if not matches:
        raise installed().unknown("metric", name)
    return Spec(matches[0], Spec.parse(given).options)
