"""`tune`."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from combo.api.components import additions_of, with_method
from combo.api.idle_plugins import is_open_to
from combo.api.inputs import as_planned, lies_among
from combo.api.operation import accepted, operation
from combo.base.errors import ComboError, warn
from combo.base.progress import stage
from combo.core.job import Job
from combo.core.metrics import metric_named
from combo.core.plugins.registry import installed
from combo.flow.methods import Additions, contenders, judged_recipe, tunable_recipe
from combo.flow.model import Model
from combo.flow.observations import Observations
from combo.flow.ordering import in_order_of_texts
from combo.flow.recipe import Recipe
from combo.flow.scorable import scorable
from combo.flow.survey import stated_votes, survey, take_sample
from combo.flow.tuning.folds import FOLDS, Learner
from combo.flow.tuning.human import Scores, judged
from combo.flow.tuning.loop import Settings, run_loop
from combo.flow.tuning.report import assess
from combo.io.ratings import Ratings, read_ratings
from combo.io.store import check_destination
from combo.io.system_scores import read_system_scores
from combo.options.combining import Tune
from combo.options.idle import warn_of_idle
from combo.options.reading import ReadOptions, SystemFiles
from combo.options.shared import AnyPath
from combo.report.commands import report_tuning
from combo.report.page import check_report

_ENOUGH_SEGMENTS = 100


@operation(Tune)
def tune(options: Tune) -> Model:
    """Learn how to combine these systems. `model.report` holds the cross-validated gain.

    `systems` is as for `combine`. `references` is a text for each segment, or several such lists. In their
    place, `scores` maps each system to a human score or None for each segment, or is a folder of such files
    or an MQM table.
    """
    return _tuned(with_method(options))


def _tuned(options: Tune) -> Model:
    additions = additions_of(options)
    planned = as_planned(options.systems, options.source, options.references, options)
    scores = _human_scores(options, planned.systems)
    if not planned.files.reference_count and scores is None:
        raise ComboError("tuning needs references, or human scores. Give them with -r or --scores.")
    check_report(options.report)
    optimizer = installed().create("tuner", options.tuner)
    recipes_for = partial(_recipes, options.method, additions, options.metric if scores is None else None)
    if planned.engines:  # They may take hours, or cost money.
        stated_votes(planned.systems, options.system_weights)
        metric_named(options.metric, tokenize=options.tokenize, language=options.language)
        recipes_for(planned.job, False)
    corpus = in_order_of_texts(planned.run())
    human = None
    if scores is None:
        corpus, _ = scorable(corpus, skip_blank=True)
        segments = list(corpus)
        _check_size(len(segments), "a reference")
    else:
        segments = list(corpus)
        if isinstance(scores, Ratings):
            scores = scores.of(segments, corpus.systems)
        segments, human = judged(segments, corpus.systems, scores)
        _check_size(len(segments), "scores for two or more systems")
    sample = take_sample(segments)
    job = survey(corpus, sample, options.language, options.system_weights)
    observed = Observations.of(segments, job.systems)
    objective = human or metric_named(options.metric, job.script, options.tokenize, job.language)
    settings = Settings(
        human.standardized() if human else objective, optimizer, options.seed, options.rounds, options.jobs
    )
    recipes = recipes_for(job, any(len(segment) > len(job.systems) for segment in segments))
    warn_of_idle(
        options,
        has_rivals=len(job.systems) > 1,
        has_bleu=lambda: scores is None and is_open_to([options.metric], "tokenize"),
        decodes=any(plan.kind == "decoder" for recipe in recipes.values() for plan in recipe.plans),
        reads_references=lambda: (
            scores is None
            or options.report
            or options.features
            or lies_among(options.systems, options.references)
        ),
    )
    learner = Learner(job, segments, sample, options.jobs)
    results = {}
    # Threaded sums round differently, and the model must not depend on the number of cores.
    with threadpool_limits(1):
        for name, recipe in recipes.items():
            with stage(name):
                outcome = run_loop(learner.cross_fit(recipe), settings)
            assessed = assess(
                job.systems, outcome.held_out, outcome.scores, objective, corpus.reference_count
            )
            results[name] = assessed, outcome
    gains = {name: assessed.gain for name, (assessed, _) in results.items()}
    best = max(gains, key=gains.__getitem__)
    assessed, outcome = results[best]
    fallback = assessed.best_system if assessed.falls_back else None
    model = Model(best, replace(assessed, methods=gains), job, replace(outcome.recipe, fallback=fallback))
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


def _human_scores(options: Tune, systems: tuple[str, ...]) -> Scores | Ratings | None:
    if not isinstance(options.scores, str | os.PathLike):
        return options.scores
    reading = options.systems if isinstance(options.systems, ReadOptions) else ReadOptions()
    if Path(options.scores).is_file() and (ratings := read_ratings(options.scores, reading.encoding)):
        return ratings
    return read_system_scores(options.scores, systems, reading.encoding, reading.first)


def _recipes(
    method: str, additions: Additions, metric: str | None, job: Job, has_lists: bool
) -> dict[str, Recipe]:
    """For each method that is to be tried. With no metric, for human scores."""
    if metric is None:
        return {"select" if method == "auto" else method: judged_recipe(method, job, additions)}
    names = contenders(method, job, additions)
    return {name: tunable_recipe(name, job, additions, metric, has_lists) for name in names}


def _check_size(size: int, having: str) -> None:
    if size < FOLDS:
        raise ComboError(f"tuning needs at least {FOLDS} segments that have {having}; there are {size}.")
    if size < _ENOUGH_SEGMENTS:
        warn(f"{size} segments are few to tune on. A few hundred give a more reliable model.")
