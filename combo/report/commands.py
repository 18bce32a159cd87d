"""What each command puts in its report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from combo.base.arrays import Matrix
from combo.core.combiner import Combiner, Component
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.metrics import Metric, metric_named
from combo.core.plugins.protocols import prepared
from combo.core.risk import risk_given
from combo.core.segment import Segment
from combo.core.similarity import agreement
from combo.core.translation import Translation, translate
from combo.flow.evaluation import Evaluation, compare
from combo.flow.model import Model
from combo.flow.recipe import faults_check
from combo.flow.survey import take_sample
from combo.flow.tuning.loop import Outcome
from combo.io.parallel import map_segments
from combo.options.shared import AnyPath
from combo.report import sections
from combo.report.digest import Digest
from combo.report.entry import Entry, describe, sentence_chrf
from combo.report.page import write_page
from combo.report.sections import COMBINED, Sections

_USUAL_CHRF = 0.6
"""Of an average translation with its reference."""


def report_combination(
    path: AnyPath, corpus: Corpus, combiner: Combiner, nbest: int, jobs: int | None, review: int | None = None
) -> Iterator[Translation]:
    """The translations, one at a time. The report is written after the last, and opens on the `review` riskiest."""
    digest = Digest()
    lengths, rows = [], []
    names = ("bleu", "chrf") if corpus.reference_count else ()
    metrics = {name: metric_named(name, combiner.job.script) for name in names}
    task = partial(_translate, combiner, nbest, list(metrics.values()))
    for translation, entry in map_segments(task, corpus, jobs, "combining", len(corpus)):
        digest.add(entry)
        if metrics:
            lengths.append(entry.length)
            rows.append(entry.statistics)
        yield translation
    statistics = [np.array(own) for own in zip(*rows, strict=True)]
    page = _combination(digest, combiner, metrics, statistics, lengths, corpus.reference_count)
    write_page(path, {"command": "combine", "review": review, **page}, digest.kept())


def report_tuning(
    path: AnyPath,
    model: Model,
    segments: Sequence[Segment],
    outcome: Outcome,
    metric: Metric,
    jobs: int | None,
) -> None:
    """The scores and shares are cross-validated. The segments are as the finished model translates them."""
    combiner = model.recipe.combiner(model.job).prepared(take_sample(segments))
    report = model.report
    translated = map_segments(
        partial(_translate, combiner, 0, ()), segments, jobs, "reporting", len(segments)
    )
    digest, lengths = _digest(entry for _, entry in translated)
    lists = zip(outcome.held_out, outcome.scores, strict=True)
    statistics = np.array([[*each.alone, each.statistics[scores.argmax()]] for each, scores in lists])
    page = _combination(digest, combiner, {"": metric}, [statistics], lengths, len(segments[0].references))
    for each in report.contributions:
        page["engines"][model.job.systems.index(each.system)].update(share=each.chosen, loss=each.loss)
    # The combination's verdict is the one that the command prints, which rests on the gain's interval.
    page["scores"]["metrics"][0]["systems"][-1].update(standing=report.standing, p_value=None)
    tuning = {"gain": report.gain, "interval": report.interval, "method": model.method}
    page.update(command="tune", tuning=tuning, spliced=report.new)
    write_page(path, page, digest.kept())


def report_evaluation(
    path: AnyPath,
    corpus: Corpus,
    job: Job,
    evaluation: Evaluation,
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    jobs: int | None,
) -> None:
    """The best system stands where a combination's result would."""
    ranking = list(evaluation.scores)
    best = job.systems.index(ranking[0])
    job = replace(job, has_source=corpus.has_source)
    check = faults_check(job)
    sample = [_first_hypotheses(job, segment) for segment in take_sample(corpus)]
    task = partial(_describe_system, job, best, replace(check, plugin=prepared(check.plugin, sample)))
    digest, lengths = _digest(map_segments(task, corpus, jobs, "reporting", len(corpus)))
    page: Sections = {
        "command": "evaluate",
        "shown": best,
        **sections.overview(digest),
        **sections.engines(digest, job, np.array([ranking.index(system) for system in job.systems])),
        **sections.scores(evaluation, job.systems, metrics, statistics, lengths),
    }
    page["scores"]["notes"] = list(evaluation.notes)
    for key, described in zip(metrics, page["scores"]["metrics"], strict=True):
        described["decimals"] = evaluation.decimals[key]
    write_page(path, page, digest.kept())


def _translate(
    combiner: Combiner, nbest: int, metrics: Sequence[Metric], segment: Segment
) -> tuple[Translation, Entry]:
    translation = translate(combiner, nbest, segment)  # which screens the segment too
    return translation, describe(segment, translation, metrics)


def _first_hypotheses(job: Job, segment: Segment) -> Segment:
    segment = replace(segment, hypotheses=[each for each in segment.hypotheses if not each.rank])
    segment.job = job
    return segment


def _describe_system(job: Job, system: int, check: Component, segment: Segment) -> Entry:
    """A system with no rival to bear it out is judged by the references, if there are any."""
    segment = _first_hypotheses(job, segment)
    text = segment.texts[system]
    confidence, shortfall = agreement(segment, system), None
    if len(segment) == 1 and segment.references:
        confidence = float(sentence_chrf([text], segment.references)[0]) / 100
        shortfall = (1 - confidence) / (1 - _USUAL_CHRF)
    judged = segment.assessment.issues(segment.hypotheses[system]) if segment.assessment else []
    issues = tuple(dict.fromkeys([*check.issues(segment, system), *judged]))
    risk = risk_given(segment, system, issues, confidence, shortfall)
    shown = Translation(text, job.systems[system], confidence, 0.0, segment.index, issues=issues, risk=risk)
    return describe(segment, shown)


def _digest(entries: Iterable[Entry]) -> tuple[Digest, list[int]]:
    digest, lengths = Digest(), []
    for entry in entries:
        digest.add(entry)
        lengths.append(entry.length)
    return digest, lengths


def _combination(
    digest: Digest,
    combiner: Combiner,
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    lengths: Sequence[int],
    references: int,
) -> Sections:
    """Engines are listed by score, or else by their share. The combination is tested against the first."""
    job = combiner.job
    order = -digest.tallies["share"]
    scores = {}
    if first := next(iter(metrics.values()), None):
        order = -first.sign * first.score(statistics[0].sum(axis=0))[:-1]
        systems = (*job.systems, COMBINED)
        evaluation = compare(systems, metrics, statistics, systems[order.argmin()], references)
        scores = sections.scores(evaluation, systems, metrics, statistics, lengths)
    weights = zip(combiner.columns, combiner.weight_vector.tolist(), strict=True)
    return {
        **sections.overview(digest),
        **sections.engines(digest, job, order),
        **scores,
        "weights": [(column, weight) for column, weight in weights if weight] or None,
        "fallback": combiner.fallback,
    }
