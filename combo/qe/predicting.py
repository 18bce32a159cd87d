"""Estimating the quality of a stream of translations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError, warn
from combo.base.issues import Issue
from combo.base.progress import track
from combo.core.combiner import Component
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.risk import risk
from combo.flow.recipe import Plan, faults_check
from combo.flow.survey import SAMPLE_SEGMENTS
from combo.io.parallel import map_ordered
from combo.qe.batch import Batch, Row, chunks
from combo.qe.dataset import Dataset
from combo.qe.estimator import Estimator
from combo.qe.extractor import Extractor
from combo.qe.families import EVIDENCE, evidence_in
from combo.qe.tagger import Omission, Word

DRIVERS = 3
DEFAULT_LEVEL = 0.9

_CONFIDENCE = {"token_scores": "token_scores.probability", "others": "peers.chrf", "nbest": "agreement.2"}
"""For each kind of evidence, a column that runs from 0 to 1."""
_PENALTIES = {"number": 0.2, "wrapper": 0.2}
_PENALTY = 0.6
"""For each other kind of issue. It outweighs any agreement, since engines share their faults."""
_COPIED = 0.5
"""For the share of its words that a translation has from the source."""
_NEUTRAL = 0.5
_JUDGES = 0.6
"""For the way from an average translation to one of the best, as the judges see it."""
_USUAL_DOUBT = 0.35
"""1 less an engine's mean token probability."""
_BEST = 1.5
"""An estimate that few translations pass, in standard deviations of the labels."""


@dataclass(frozen=True, slots=True)
class Estimate:
    """The estimated quality of one translation."""

    index: int
    """The segment's place, from 0."""
    source: str
    text: str
    score: float
    """In the units of the training labels. Without a model it is good only for ranking, and higher is better."""
    interval: tuple[float, float] | None
    """Where the label is likely to lie; None without a model."""
    drivers: dict[str, float]
    """The features that moved the score most, and by how much."""
    words: tuple[Word, ...] | None = None
    """Each word's `text`, `start`, `tag` and `chance` of being BAD, if the model learned to tag."""
    omissions: tuple[Omission, ...] | None = None
    """The `start` and `chance` of each place where something seems to be missing, if the model learned gaps."""
    issues: tuple[Issue, ...] = ()
    """What the checks and the judges find wrong with the text."""
    rivals: tuple[tuple[str, str], ...] = ()
    """The name and text of each other engine's translation."""
    risk: float = 0.0
    """The errors to expect for each word of the source. Higher is to be reviewed sooner."""


def predict(
    data: Dataset,
    model: Estimator | None = None,
    level: float = DEFAULT_LEVEL,
    words: bool = True,
    jobs: int | None = 1,
    job: Job | None = None,
) -> Iterator[Estimate]:
    """An estimate for each segment, in order and in constant memory.

    `words=False` spares a model tags, issues and risk.
    """
    if not 0 < level < 1:
        raise ComboError(f"--level must lie between 0 and 1, such as 0.9, not {level:g}.")
    if model is not None:
        data = replace(data, corpus=model.on_its_scale(data.corpus))
    job = job or data.job()
    rows = data.rows(job, model is not None and model.scale.kind == "rank")
    head = list(islice(chunks(rows), 1))
    sample = head[0]
    checker = _Checker.of(job, sample)
    task: _Trained | _Untrained
    if model is None:
        evidence = evidence_in(sample)
        task = _Untrained.of(evidence, job, checker)
        _warn_uncalibrated(evidence, "opinion" in data.extras)
    else:
        extractor = model.prepared(job, sample)
        if words and model.tagger and "subwords" in model.evidence and "subwords" not in evidence_in(sample):
            warn("the estimator was trained with --subwords, and tags words less well without them.")
        task = _Trained(model, extractor, level, words, checker if words else None)
    results = map_ordered(task, chain(head, chunks(rows)), jobs)
    return track(chain.from_iterable(results), "estimating", len(data))


def _warn_uncalibrated(evidence: tuple[str, ...], has_judges: bool) -> None:
    used = ["the judges"] if has_judges else []
    used += [EVIDENCE[name].description for name in _CONFIDENCE if name in evidence]
    basis = f"It rests on {', '.join(used)} and checks against the source."
    if not used:
        basis = "It rests only on checks against the source; --judge, --token-scores or --others would tell far more."
    warn(
        f"with no model (-m) the score is uncalibrated: use it only to rank segments, higher as better. {basis}"
    )


@dataclass(frozen=True)
class _Checker:
    """The checks of `combine`, on one translation at a time."""

    faults: Component

    @classmethod
    def of(cls, job: Job, sample: Sequence[Row]) -> "_Checker":
        faults = faults_check(job)
        return cls(
            replace(faults, plugin=faults.plugin.prepare([row.segment for row in sample[:SAMPLE_SEGMENTS]]))
        )

    def __call__(self, row: Row) -> tuple[Issue, ...]:
        return tuple(dict.fromkeys(self.faults.issues(row.segment, row.place)))


def _risk(row: Row, issues: Sequence[Issue], shortfall: float | None) -> float:
    known = [each for each in (row.opinion.shortfall, shortfall) if each is not None]
    return risk(row.segment, row.place, issues, sum(known) / len(known) if known else None)


def _rivals(row: Row) -> tuple[tuple[str, str], ...]:
    others = (each for each in row.segment.hypotheses if each.system != row.hypothesis.system)
    return tuple((each.system, each.text) for each in others if not each.rank)


@dataclass(frozen=True)
class _Trained:
    model: Estimator
    extractor: Extractor
    level: float
    words: bool
    checker: _Checker | None

    def __call__(self, rows: list[Row]) -> list[Estimate]:
        model = self.model
        batch = Batch(rows)
        features, estimates, effects = model.judge(batch, self.extractor(batch))
        scores = model.shown(estimates)
        intervals = model.shown(model.blend.interval(features, estimates, self.level))
        # Times are learned as logarithms, so an effect on one grows with it.
        units = model.labels.spread * (scores[:, None] + 1 if model.scale.kind == "time" else 1)
        words: Sequence[tuple[Word, ...] | None] = [None] * len(rows)
        omissions: Sequence[tuple[Omission, ...] | None] = [None] * len(rows)
        if self.words and model.tagger:
            word_features = self.extractor.words(batch)
            words = model.tagger.words(word_features, batch, estimates)
            if model.gap_tagger:
                omissions = model.gap_tagger.omissions(word_features, batch, estimates)
        drivers = _drivers(effects * units, model.columns)
        details = zip(scores.tolist(), map(tuple, intervals.tolist()), drivers, words, omissions, strict=True)
        shortfalls = (1 - model.scale.sign * estimates / _BEST).clip(min=0).tolist()
        results = []
        for row, each, shortfall in zip(rows, details, shortfalls, strict=True):
            issues = (*self.checker(row), *row.opinion.issues) if self.checker else ()
            chance = _risk(row, issues, shortfall) if self.checker else 0.0
            results.append(
                Estimate(row.index, row.source, row.hypothesis.text, *each, issues, _rivals(row), chance)
            )
        return results


@dataclass(frozen=True)
class _Untrained:
    """A score from no labels at all: what confidence the inputs give, less penalties. Good only for ranking."""

    extractor: Extractor
    checker: _Checker

    @classmethod
    def of(cls, evidence: Sequence[str], job: Job, checker: _Checker) -> "_Untrained":
        names = [column.partition(".")[0] for name, column in _CONFIDENCE.items() if name in evidence]
        specs = (installed().resolve("feature", name) for name in [*names, "checks"])
        return cls(Extractor.of([Plan("feature", spec) for spec in specs], job), checker)

    def __call__(self, rows: list[Row]) -> list[Estimate]:
        batch = Batch(rows)
        values, columns = self.extractor(batch), self.extractor.columns
        trusted = np.isin(columns, list(_CONFIDENCE.values())) & ~np.isnan(values)
        effects = np.where(trusted, values - _NEUTRAL, 0) / np.maximum(trusted.sum(axis=1, keepdims=True), 1)
        copied = columns.index("checks.untranslated")
        effects[:, copied] = -_COPIED * values[:, copied]
        kinds = self.checker.faults.issue_kinds
        issues = list(map(self.checker, rows))
        penalties = np.zeros((len(rows), len(kinds)))
        for own, found in zip(penalties, issues, strict=True):
            for kind, _ in found:
                own[kinds.index(kind)] = -_PENALTIES.get(kind, _PENALTY)
        judges = sorted({name for row in rows for name in row.opinion.leads})
        leads = [
            [row.opinion.leads.get(name, 0.0) / (len(row.opinion.leads) or 1) for name in judges]
            for row in rows
        ]
        effects = np.hstack([effects, penalties, _JUDGES * np.array(leads)])
        drivers = _drivers(effects, (*columns, *(f"issues.{kind}" for kind in kinds), *judges))
        omitted = batch.blank & ~batch.sources.blank
        scores = np.where(omitted, -1, (_NEUTRAL + effects.sum(axis=1)).clip(min=-1)).tolist()
        results = []
        for row, score, moved, checked, doubt in zip(
            rows, scores, drivers, issues, self._doubts(values), strict=True
        ):
            found = (*checked, *row.opinion.issues)
            estimate = Estimate(row.index, row.source, row.hypothesis.text, score, None, moved, issues=found)
            results.append(replace(estimate, rivals=_rivals(row), risk=_risk(row, found, doubt)))
        return results

    def _doubts(self, values: Matrix) -> list[float | None]:
        """The engine's own, as shortfalls."""
        column, columns = _CONFIDENCE["token_scores"], self.extractor.columns
        chances = values[:, columns.index(column)].tolist() if column in columns else [math.nan] * len(values)
        return [None if math.isnan(chance) else (1 - chance) / _USUAL_DOUBT for chance in chances]


def _drivers(effects: Matrix, columns: tuple[str, ...]) -> list[dict[str, float]]:
    places = np.argsort(-np.abs(effects), axis=1, kind="stable")[:, :DRIVERS]
    return [
        {columns[place]: size for place, size in zip(row, sizes, strict=True) if size}
        for row, sizes in zip(places.tolist(), np.take_along_axis(effects, places, 1).tolist(), strict=True)
    ]
