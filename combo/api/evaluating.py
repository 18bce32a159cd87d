"""`evaluate`."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from combo.api.idle_plugins import is_open_to
from combo.api.inputs import as_planned, lies_among
from combo.api.operation import operation
from combo.base.errors import ComboError, listing, unknown
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.metrics.metric import Metric, judge_spec, metrics_named
from combo.core.plugins.spec import Spec
from combo.flow.breakdown import breakdown, groups_of
from combo.flow.casing import heeds_case, lower_cased_signature, warn_of_one_sided_case
from combo.flow.columns import Column, metric_columns
from combo.flow.evaluation import Evaluation, compare, is_mean
from combo.flow.scorable import scorable
from combo.flow.survey import take_sample, target_script
from combo.io.formats.document_list import with_documents
from combo.options.combining import Evaluate
from combo.options.idle import warn_of_idle
from combo.report.commands import report_evaluation
from combo.report.page import check_report

_MECAB = {"Japanese": ("Japanese", "ja-mecab"), "Hangul": ("Korean", "ko-mecab")}
"""The scripts of the languages for which sacrebleu chooses MeCab."""


@operation(Evaluate)
def evaluate(options: Evaluate) -> Evaluation:
    """Score each system's first hypotheses as sacrebleu does, or by judges. Print the result for a table.

    `systems` is as for `combine`, whose results may be one of them. `references` is a text for each segment,
    or several such lists. `documents` has each segment's document, or a pair of that and its domain.
    Significance is against `baseline`, or else the best system.
    """
    check_report(options.report)
    planned = as_planned(options.systems, options.source, options.references)
    corpus = whole = with_documents(planned.files, options.documents)
    if options.baseline is not None and options.baseline not in corpus.systems:
        raise unknown("system", options.baseline, corpus.systems)
    reference_counts = {0}
    if corpus.reference_count:
        corpus, reference_counts = scorable(corpus, options.skip_blank_references)
    elif options.metrics == Evaluate.metrics:
        if not options.judges:
            raise ComboError("there is nothing to score against. Give a reference with -r, or a --judge.")
        options = replace(options, metrics=())
    groups = groups_of(corpus, options.by) if options.by else None

    sample, language = take_sample(corpus), options.language or corpus.language
    script = target_script(sample, language)
    named = metrics_named(options.metrics, script, options.tokenize, language)
    if lacking := [
        each.name for each in named.values() if each.needs_references and not corpus.reference_count
    ]:
        raise ComboError(f"there is no reference for {listing(lacking)} to score against. Give one with -r.")
    counting = {key: each for key, each in named.items() if not is_mean(each)}
    judges = _judges(named, metrics_named(map(judge_spec, options.judges)))
    if not (named or judges):
        raise ComboError("name at least one metric.")
    _warn_of_idle(options, corpus, counting, judges)
    if not options.lowercase and any(map(heeds_case, counting.values())):
        warn_of_one_sided_case(sample, corpus.systems)

    columns = metric_columns(counting, corpus, options.oracle, options.lowercase, options.jobs)
    signs: Mapping[str, int] = {}
    if judges:
        from combo.flow.judge_columns import judge_columns

        judged, (corpus, signs) = judge_columns(
            judges, corpus, whole, oracle=options.oracle, cache=options.cache, language=language
        )
        columns |= judged
    columns = {key: columns[key] for key in (*named, *judges)}
    metrics = {key: each.metric for key, each in columns.items()}
    statistics = [each.statistics for each in columns.values()]
    result = compare(corpus.systems, metrics, statistics, options.baseline, corpus.reference_count)
    result = replace(
        result,
        oracle={key: each.oracle for key, each in columns.items() if each.oracle is not None} or None,
        signatures=_signatures(result, counting if options.lowercase else (), len(reference_counts) > 1),
        notes=list(_notes(result, columns, script)),
    )
    if options.by and groups:
        records = breakdown(options.by, groups, corpus.systems, metrics, statistics, result)
        result = replace(result, by=options.by, breakdown=list(records))
    if options.report is not None:
        job = replace(Job.equal(corpus.systems), script=script, language=language, judges=signs)
        report_evaluation(options.report, corpus, job, result, metrics, statistics, options.jobs)
    return result


def _judges(metrics: Mapping[str, Metric], judges: Mapping[str, Metric]) -> dict[str, Spec]:
    """The metrics that only judge, then those that are named as judges. Each has a key of its own."""
    specs = {key: each.spec for key, each in metrics.items() if is_mean(each)}
    for key, each in judges.items():
        if each.spec not in specs.values():
            specs[f"{key}#judge" if key in metrics else key] = each.spec
    return specs


def _warn_of_idle(
    options: Evaluate, corpus: Corpus, counting: Mapping[str, Metric], judges: Mapping[str, Spec]
) -> None:
    has_report, specs = options.report is not None, [*options.metrics, *options.judges]
    warn_of_idle(
        options,
        has_rivals=len(corpus.systems) > 1,
        has_references=corpus.reference_count,
        has_judges=judges,
        has_bleu=lambda: is_open_to(options.metrics, "tokenize"),
        heeds_case=lambda: any(map(heeds_case, counting.values())),
        reads_language=lambda: has_report or is_open_to(specs, "language", "script"),
        reads_source=lambda: has_report or judges or lies_among(options.systems, options.source),
    )


def _signatures(result: Evaluation, lower_cased: Collection[str], references_vary: bool) -> dict[str, str]:
    signatures = {}
    for key, signature in result.signatures.items():
        if references_vary:
            signature = re.sub(r"\bnrefs:[1-9]\d*", "nrefs:var", signature)
        signatures[key] = lower_cased_signature(signature) if key in lower_cased else signature
    return signatures


def _notes(result: Evaluation, columns: Mapping[str, Column], script: str | None) -> Iterator[str]:
    metrics = {key: each.metric for key, each in columns.items()}
    if any(metrics[key].spec.name != "ter" for key in result.lower_is_better):
        yield f"Lower is better for {listing(result.names[key] for key in result.lower_is_better)}."
    for column in columns.values():
        yield from column.notes
    if script in _MECAB and any(map(_is_bleu_by_script, metrics.values())):
        language, tokenizer = _MECAB[script]
        yield (
            f"For {language} sacrebleu chooses MeCab, and this BLEU is not comparable with that. "
            f"To get its figure, use the tokeniser {tokenizer}."
        )


def _is_bleu_by_script(metric: Metric) -> bool:
    return metric.spec.name == "bleu" and "tokenize" in metric.options and metric.options["tokenize"] is None
