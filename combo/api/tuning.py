"""`tune` and `load`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from combo.api.inputs import Engines, References, Systems, as_planned, paths, several
from combo.base.errors import ComboError, warn
from combo.base.progress import stage
from combo.core.job import Job
from combo.core.metrics import metric_named
from combo.core.plugins.registry import installed
from combo.flow.engines.protocol import refuse_engines
from combo.flow.methods import Additions, contenders, judged_recipe, tunable_recipe
from combo.flow.model import Model
from combo.flow.recipe import Recipe
from combo.flow.survey import stated_votes, survey, take_sample
from combo.flow.tuning.folds import FOLDS, Learner
from combo.flow.tuning.human import Scores, judged
from combo.flow.tuning.loop import Settings, run_loop
from combo.flow.tuning.report import assess
from combo.io.binary import AnyPath
from combo.io.system_scores import read_system_scores
from combo.report.commands import report_tuning
from combo.report.page import check_report

_ENOUGH_SEGMENTS = 100


def tune(
    systems: Systems | None = None,
    references: References | None = None,
    source: Iterable[str] | None = None,
    *,
    scores: Scores | AnyPath | None = None,
    method: str = "auto",
    metric: str = "bleu",
    tuner: str = "risk",
    lm: AnyPath | Iterable[AnyPath] = (),
    features: str | Iterable[str] = (),
    decoders: str | Iterable[str] = (),
    system_weights: Mapping[str, float] | None = None,
    language: str | None = None,
    tokenize: str | None = None,
    rounds: int = 3,
    seed: int = 0,
    report: AnyPath | None = None,
    engines: Engines | None = None,
    cache: bool | AnyPath = True,
    jobs: int | None = 1,
) -> Model:
    """Learn how to combine these systems. `model.report` holds the cross-validated gain.

    `systems` is as for `combine`. `references` is a text for each segment, or several such lists. In their
    place, `scores` maps each system to a human score or None for each segment, or is a folder of such files.
    The other arguments are the options of `combo tune`.
    """
    decoders = several(decoders)
    refuse_engines(decoders, "--decoder")
    planned = as_planned(systems, source, references, engines, cache)
    if rounds < 1 or seed < 0:
        raise ComboError("--rounds must be at least 1, and --seed at least 0.")
    if not planned.files.reference_count and scores is None:
        raise ComboError("tuning needs references, or human scores. Give them with -r or --scores.")
    if scores is not None and metric != "bleu":
        raise ComboError("--scores takes the place of --metric. Give one of them.")
    check_report(report)
    optimizer = installed().create("tuner", tuner)
    additions = Additions(several(features), paths(lm), decoders)
    recipes_for = partial(_recipes, method, additions, metric.lower() if scores is None else None)
    if isinstance(scores, str | os.PathLike):
        scores = read_system_scores(scores, planned.systems)
    if planned.engines:  # They may take hours, or cost money.
        stated_votes(planned.systems, system_weights)
        metric_named(metric, tokenize=tokenize, language=language)
        recipes_for(planned.job, False)
    segments, human = list(corpus := planned.run()), None
    if scores is None:
        _check_size(sum(any(map(str.strip, segment.references)) for segment in segments), "a reference")
    else:
        segments, human = judged(segments, corpus.systems, scores)
        _check_size(len(segments), "scores for two or more systems")
    sample = take_sample(segments)
    job = survey(corpus, sample, language, system_weights)
    objective = human or metric_named(metric, job.script, tokenize, job.language)
    settings = Settings(human.standardized() if human else objective, optimizer, seed, rounds, jobs)
    recipes = recipes_for(job, any(len(segment) > len(job.systems) for segment in segments))
    learner, results = Learner(job, segments, sample, jobs), {}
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
    if report is not None:
        report_tuning(report, model, segments, outcome, objective, jobs)
    return model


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


def load(path: AnyPath, *, lm: AnyPath | Iterable[AnyPath] = ()) -> Model:
    """Open a saved model. `lm` says where its language models are, if they have moved."""
    model = Model.load(path, paths(lm))
    refuse_engines((plan.spec for plan in model.recipe.plans if plan.kind == "decoder"), f"the model {path}")
    return model
