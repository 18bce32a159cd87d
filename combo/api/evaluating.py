"""`evaluate`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from combo.api.idle_plugins import is_open_to
from combo.api.inputs import as_planned, lies_among
from combo.api.operation import operation
from combo.base.arrays import Indices, Matrix
from combo.base.errors import ComboError, unknown
from combo.core.job import Job
from combo.core.metrics.metric import Metric, metrics_named
from combo.core.pool import Pool
from combo.core.segment import Segment
from combo.flow.evaluation import Evaluation, compare
from combo.flow.scorable import scorable
from combo.flow.survey import take_sample, target_script
from combo.io.parallel import map_segments
from combo.options.combining import Evaluate
from combo.options.idle import warn_of_idle
from combo.report.commands import report_evaluation
from combo.report.page import check_report


@operation(Evaluate)
def evaluate(options: Evaluate) -> Evaluation:
    """Score each system's first hypotheses as sacrebleu does. Print the result for a table.

    `systems` is as for `combine`, whose results may be one of them. `references` is a text for each segment,
    or several such lists. Significance is against `baseline`, or else the best system.
    """
    check_report(options.report)
    corpus = as_planned(options.systems, options.source, options.references).files
    if not corpus.reference_count:
        raise ComboError("there is nothing to score against. Give a reference with -r.")
    if options.baseline is not None and options.baseline not in corpus.systems:
        raise unknown("system", options.baseline, corpus.systems)
    corpus, reference_counts = scorable(corpus, options.skip_blank_references)
    language = options.language or corpus.language
    script = target_script(take_sample(corpus), language)
    chosen = metrics_named(options.metrics, script, options.tokenize, language)
    if not chosen:
        raise ComboError("name at least one metric.")
    has_report = options.report is not None
    warn_of_idle(
        options,
        has_rivals=len(corpus.systems) > 1,
        has_bleu=lambda: is_open_to(options.metrics, "tokenize"),
        reads_language=lambda: has_report or is_open_to(options.metrics, "language", "script"),
        reads_source=lambda: has_report or lies_among(options.systems, options.source),
    )
    task = partial(_statistics, list(chosen.values()), options.oracle)
    firsts, statistics = zip(*map_segments(task, corpus, options.jobs, "scoring", len(corpus)), strict=True)

    own, oracles = [], {}
    for (name, metric), lists in zip(chosen.items(), zip(*statistics, strict=True), strict=True):
        own.append(np.array([rows[first] for rows, first in zip(lists, firsts, strict=True)]))
        if options.oracle:
            pool = Pool.of([rows[:, :0] for rows in lists], lists, metric)
            oracles[name] = float(metric.score(pool.statistics[pool.oracle()].sum(axis=0)))
    result = compare(corpus.systems, chosen, own, options.baseline, corpus.reference_count)
    result = replace(result, oracle=oracles or None)
    if len(reference_counts) > 1:
        varying = {
            name: re.sub(r"\bnrefs:\d+", "nrefs:var", each) for name, each in result.signatures.items()
        }
        result = replace(result, signatures=varying)
    if options.report is not None:
        job = replace(Job.equal(corpus.systems), script=script, language=language)
        report_evaluation(options.report, corpus, job, result, chosen, own, options.jobs)
    return result


def _statistics(
    metrics: Sequence[Metric], whole_lists: bool, segment: Segment
) -> tuple[Indices, list[Matrix]]:
    """The rows of the systems' first hypotheses, and each metric's statistics."""
    hypotheses = [each for each in segment.hypotheses if whole_lists or not each.rank]
    texts = [each.text for each in hypotheses]
    firsts = np.flatnonzero([not each.rank for each in hypotheses])
    return firsts, [metric.statistics(texts, segment.references) for metric in metrics]
