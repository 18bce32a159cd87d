"""`tune`."""

from dataclasses import replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from combo.api.aims import Aim
from combo.api.components import additions_of, with_method
from combo.api.idle_plugins import is_open_to
from combo.api.inputs import as_planned, lies_among
from combo.api.operation import accepted, operation
from combo.base.progress import stage
from combo.core.job import Job
from combo.core.metrics import metric_named
from combo.core.plugins.registry import installed
from combo.core.voice import Voice
from combo.flow.consistency.quotes import house_quotes
from combo.flow.judges.panel import Panel
from combo.flow.methods import Additions, contenders, harms, judged_recipe, tunable_recipe
from combo.flow.model import Model
from combo.flow.observations import Observations
from combo.flow.ordering import in_order_of_texts
from combo.flow.other_language import target_language
from combo.flow.recipe import Recipe
from combo.flow.survey import stated_votes, survey, take_sample
from combo.flow.tuning.folds import Learner
from combo.flow.tuning.loop import Settings, run_loop
from combo.flow.tuning.report import assess
from combo.io.formats.document_list import with_documents
from combo.io.store import check_destination
from combo.options.combining import Tune
from combo.options.idle import warn_of_idle
from combo.options.reading import SystemFiles
from combo.options.shared import AnyPath
from combo.report.commands import report_tuning
from combo.report.page import check_report


@operation(Tune)
def tune(options: Tune) -> Model:
    """Learn how to combine these systems. `model.report` holds the cross-validated gain.

    `systems` is as for `combine`. `references` is a text for each segment, or several such lists. In their
    place, `scores` maps each system to a human score or None for each segment, or is a folder of such files
    or an MQM table; or `reviewed` holds reviewed rows or their files; or `judges` score the translations.
    """
    return _tuned(with_method(options))


def _tuned(options: Tune) -> Model:
    additions = additions_of(options)
    planned = as_planned(options.systems, options.source, options.references, options)
    planned = replace(planned, files=with_documents(planned.files, options.documents))
    panel = Panel.of(options.judges, options.cache, options.language)
    panel.check(planned.files.has_source)
    aim = Aim.of(options, planned, panel)
    check_report(options.report)
    optimizer = installed().create("tuner", options.tuner)
    recipes_for = partial(_recipes, options, additions, aim.flag)
    if planned.engines or panel.judges:  # They may take hours, or cost money.
        stated_votes(planned.systems, options.system_weights)
        metric_named(options.metric, tokenize=options.tokenize, language=options.language)
        recipes_for(planned.job, False, None)
    corpus, segments, human, signs = aim.labelled(in_order_of_texts(planned.run()))
    sample = take_sample(segments)
    job = replace(survey(corpus, sample, options.language, options.system_weights), judges=signs)
    job = replace(job, quotes=house_quotes(segments))
    voice = Voice(target_language(job, sample), marks=job.quotes)
    for segment in segments:
        segment.voice = voice
    observed = Observations.of(segments, job.systems)
    objective = human or metric_named(options.metric, job.script, options.tokenize, job.language)
    has_lists = any(len(segment) > len(job.systems) for segment in segments)
    has_evidence = bool(signs or additions.plans() or has_lists or options.method == "mbr")
    aimed_at = human.standardized(has_evidence) if human else objective.in_points(sample)
    settings = Settings(aimed_at, optimizer, options.seed, options.rounds, options.jobs)
    recipes = recipes_for(job, has_lists, voice.language)
    warn_of_idle(
        options,
        has_rivals=len(job.systems) > 1,
        has_bleu=lambda: human is None and is_open_to([options.metric], "tokenize"),
        decodes=any(plan.kind == "decoder" for recipe in recipes.values() for plan in recipe.plans),
        reads_references=lambda: (
            human is None
            or options.report
            or options.features
            or lies_among(options.systems, options.references)
        ),
    )
    learners = {False: Learner(job, segments, sample, options.jobs)}
    copies = list(map(replace, segments))  # Splicing changes the quotation marks in its own.
    learners[True] = (
        Learner(job, copies, copies[: len(sample)], options.jobs) if job.quotes else learners[False]
    )
    results = {}
    # Threaded sums round differently, and the model must not depend on the number of cores.
    with threadpool_limits(1):
        for name, recipe in recipes.items():
            with stage(name):
                outcome = run_loop(learners[recipe.combiner(job).restyles].cross_fit(recipe), settings)
            assessed = assess(
                job.systems, outcome.held_out, outcome.scores, objective, corpus.reference_count
            )
            results[name] = replace(assessed, shrunk=human is not None and name == "select"), outcome
    gains = {name: assessed.gain for name, (assessed, _) in results.items()}
    withheld = tuple(name for name in gains if len(gains) > 1 and harms(name, voice.language))
    best = max((name for name in gains if name not in withheld), key=gains.__getitem__)
    assessed, outcome = results[best]
    fallback = assessed.best_system if assessed.falls_back else None
    model = Model(
        best,
        replace(assessed, methods=gains, withheld=withheld),
        job,
        replace(outcome.recipe, fallback=fallback),
    )
    model = replace(model, _observed=observed)
    if options.report is not None:
        report_tuning(options.report, model, segments, outcome, objective, options.jobs)
    return model


def tune_and_save(files: SystemFiles, output: AnyPath, **options: Any) -> Model:
    """`combo tune`, which refuses before the work whatever would keep the model from being saved."""
    check_destination(output)
    given = with_method(accepted(Tune(files, **options)))
    additions_of(given).check_savable()
    model = _tuned(given)
    model.save(output)
    return model


def _recipes(
    options: Tune, additions: Additions, flag: str | None, job: Job, has_lists: bool, language: str | None
) -> dict[str, Recipe]:
    """For each method that is to be tried. `flag` gave the scores to aim at, if it is not references."""
    if flag:
        name = "select" if options.method == "auto" else options.method
        return {name: judged_recipe(options.method, job, additions, flag, has_lists)}
    methods = contenders(options.method, job, additions, language)
    return {name: tunable_recipe(name, job, own, options.metric, has_lists) for name, own in methods.items()}
