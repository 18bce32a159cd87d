"""`combine`, `rerank` and `stream`."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

from combo.api.components import additions_of, load, with_method
from combo.api.idle_components import warn_of_idle_components, warn_of_idle_features, warn_of_other_language
from combo.api.inputs import as_planned
from combo.api.judging import judging, seated
from combo.api.operation import accepted, lazily, operation, with_plugins
from combo.api.pseudo_references import warn_of_idle_pseudo_references, with_pseudo_references
from combo.base.errors import ComboError, unknown, warn
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.judgement import UNJUDGED
from combo.core.plugins.given import given_plugin
from combo.core.plugins.registry import installed
from combo.core.segment import Segment
from combo.core.tally import ANY_KIND, SLIP, IssueTally
from combo.core.translation import Translation, Translations, translate
from combo.core.voice import Voice
from combo.flow.consistency.quotes import usual_quotes
from combo.flow.consistency.settling import with_one_voice
from combo.flow.engines.planned import Planned
from combo.flow.judges.panel import Panel
from combo.flow.methods import Additions, compose, untuned_recipe
from combo.flow.model import Model
from combo.flow.other_language import target_language
from combo.flow.queue import marked_for_review, queue_length
from combo.flow.recipe import Recipe
from combo.flow.survey import stated_votes, survey, take_sample
from combo.flow.weighting import weighted_combiner
from combo.io.formats import slips
from combo.io.formats.detect import output_format
from combo.io.formats.document_list import with_documents
from combo.io.formats.protocol import Format
from combo.io.formats.results import TRANSLATION_FORMATS
from combo.io.output import open_output
from combo.io.parallel import map_segments
from combo.io.weights import read_weights
from combo.options.combining import Combine
from combo.options.reading import SystemFiles
from combo.options.shared import AnyPath


@operation(Combine)
def combine(options: Combine) -> Translations:
    """The best translation of each segment, from several engines' output.

    `systems` maps each engine's name to its output: for each segment a text, a Hypothesis, or an n-best list
    of either. It may also be one engine's output, or files opened with `combo.read`. `engines` maps the names of
    further systems to their specs, and `documents` names each segment's document.
    """
    # A list of lists could be one list for each system, or one n-best list for each segment.
    if isinstance(options.systems, list | tuple):
        raise ComboError('name each system: {"deepl": [...], "google": [...]}. For n-best lists, use rerank.')
    return Translations(_translations(options))


@operation(Combine)
def rerank(options: Combine) -> Translations:
    """The best translation of each segment, from n-best lists. The arguments are as for `combine`."""
    return Translations(_translations(options))


@operation(Combine)
def stream(options: Combine) -> Iterator[Translation]:
    """What `combine` or `rerank` gives, one translation at a time."""
    return lazily(_translations(options))


def write_combined(
    files: SystemFiles, output: str | None, format: str | None, fail_on: Sequence[str], **options: Any
) -> IssueTally:
    """`combo combine`."""
    nbest = options.pop("nbest", 0)
    given = format and given_plugin("format", format)
    usual, read_as = "moses" if nbest else "text", with_plugins(files).input_format
    chosen = Format.of(output_format(given, output, usual, TRANSLATION_FORMATS, read_as))
    chosen.check_holds(nbest=nbest)
    if options.get("review") is not None and chosen.name in ("text", "moses") and not options.get("report"):
        warn(
            "this format cannot mark the segments that --review chooses. Use --format csv or jsonl, or --report."
        )
    tally = IssueTally()
    slips.noticed.set(tally.slips)
    with open_output(output) as out:
        job = accepted(Combine(files, nbest=nbest or int(chosen.name == "moses"), **options))
        chosen.write_translations(tally.counting(_translations(job, fail_on)), out)
    return tally


def _translations(options: Combine, fail_on: Sequence[str] = ()) -> Iterator[Translation]:
    options = with_method(options)
    additions = additions_of(options)
    planned = as_planned(options.systems, options.source, options.references, options)
    planned = replace(planned, files=with_documents(planned.files, options.documents))
    planned = with_pseudo_references(planned, options)
    if options.report is not None:
        from combo.report.page import check_report

        check_report(options.report)
    if "engine" in fail_on and not planned.engines:
        warn("--fail-on engine has no effect without --engine.")
    panel = Panel.of(options.judges, options.cache, options.language)
    panel.check(planned.files.has_source)
    start = _untuned if options.model is None else _tuned
    corpus, sample, combiner = start(options, planned, additions, partial(_check, options, fail_on, panel))
    is_consistent = not options.independent and options.selector is None and options.weights is None
    marks = (combiner.job.quotes or usual_quotes(corpus)) if is_consistent and combiner.restyles else None
    voice = Voice(target_language(combiner.job, sample), marks=marks)
    combiner = replace(combiner, engines=tuple(planned.engines), diversity=options.diversity, voice=voice)
    combiner = combiner.prepared(sample)
    warn_of_idle_components(options, combiner, corpus)
    warn_of_idle_pseudo_references(options, combiner)
    if panel.judges:
        corpus, combiner = judging(options, panel, corpus, sample, combiner, additions)
    if options.model is None and (additions.features or additions.lm):
        plain = _recipe(options, replace(additions, features=()), combiner.job)
        warn_of_idle_features(additions, plain, combiner, sample, len(corpus), options.nbest)
    if is_consistent:
        corpus, combiner = with_one_voice(corpus, combiner, options.jobs)
    review = None if options.review is None else queue_length(options.review, len(corpus))
    if options.report is not None:
        from combo.report.commands import report_combination

        results = report_combination(options.report, corpus, combiner, options.nbest, options.jobs, review)
    else:
        task = partial(_translate, combiner, options.nbest, dict(enumerate(sample)))
        results = map_segments(task, corpus, options.jobs, "combining", len(corpus))
    return results if review is None else marked_for_review(results, review)


def _translate(combiner: Combiner, nbest: int, sample: dict[int, Segment], segment: Segment) -> Translation:
    """A segment of the sample has its tables and checks already, and stands in for its fresh copy."""
    known = sample.pop(segment.index, segment)
    known.voice = segment.voice
    return translate(combiner, nbest, known)


def _check(options: Combine, kinds: Sequence[str], panel: Panel, combiner: Combiner) -> None:
    """What can be refused before any engine or judge is asked."""
    if options.model is not None:
        seated(panel, combiner.job, quietly=True)
    for kind in kinds:
        if kind in (UNJUDGED, "judge") and not panel.judges and kind not in combiner.issue_kinds:
            raise ComboError(f"--fail-on {kind} needs a judge. Name one with --judge.")
        if kind not in (known := {ANY_KIND, SLIP, *combiner.issue_kinds, *panel.issue_kinds}):
            raise unknown("kind of issue", kind, known)
    if kinds and not combiner.job.has_source and set(kinds) - {"engine", SLIP}:
        warn("without the source, most checks cannot run, and --fail-on sees little. Give it with -s.")


def _tuned(
    options: Combine, planned: Planned, additions: Additions, check: Callable[[Combiner], None]
) -> tuple[Corpus, list[Segment], Combiner]:
    if isinstance(options.model, Model):
        model = replace(options.model, recipe=options.model.recipe.with_language_models(additions.lm))
    else:
        model = load(cast(AnyPath, options.model), lm=additions.lm)
    settled = {
        "--method": options.method not in (None, model.method),
        "--weights": options.weights,
        "--feature": options.features,
        "--decoder": options.decoders,
        "--selector": options.selector,
        "--system-weight": options.system_weights,
    }
    for flag, value in settled.items():
        if value:
            raise ComboError(
                f"{flag} cannot be used with a model, which settles that. Give it when you tune."
            )
    model.check_systems(planned.systems, options.adapt)
    warn_of_other_language(options.language, model.job)
    if planned.engines:
        check(model.recipe.combiner(replace(model.job, has_source=True)))
    model, corpus, sample = model.fitted_to(model.on_its_scale(planned.run()), options.adapt)
    check(combiner := model.recipe.combiner(model.job))
    return corpus, sample, combiner


def _untuned(
    options: Combine, planned: Planned, additions: Additions, check: Callable[[Combiner], None]
) -> tuple[Corpus, list[Segment], Combiner]:
    given = options.weights
    weights = read_weights(given) if isinstance(given, str | os.PathLike) else given
    if planned.engines:  # They may take hours, or cost money.
        stated_votes(planned.systems, options.system_weights)
        check(_recipe(options, additions, planned.job).combiner(planned.job))
    corpus = planned.run()
    sample = take_sample(corpus)
    job = survey(corpus, sample, options.language, options.system_weights)
    job = replace(job, judges=dict.fromkeys(Panel.of(options.judges).names, 1))
    recipe = _recipe(options, additions, job)
    if weights is None:
        combiner = recipe.combiner(job)
    else:
        combiner = weighted_combiner(recipe, replace(job, engine_features=corpus.engine_features), weights)
    check(combiner)
    return corpus, sample, combiner


def _recipe(options: Combine, additions: Additions, job: Job) -> Recipe:
    method = options.method or additions.method()
    if options.weights is not None and not method:
        recipe = compose(["engine:shared=true"], "linear", job, additions)
    else:
        recipe = untuned_recipe(method or "select", job, additions)
    if options.selector is None:
        return recipe
    return replace(recipe, selector=installed().resolve("selector", options.selector))
