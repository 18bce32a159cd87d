"""`combine`, `rerank` and `stream`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import ParamSpec

from combo.api.inputs import Engines, References, Systems, as_planned, paths, several
from combo.api.tuning import load
from combo.base.errors import ComboError, warn
from combo.core.combiner import Combiner
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.translation import Translation, Translations, translate
from combo.flow.engines.protocol import refuse_engines
from combo.flow.methods import Additions, compose, untuned_recipe
from combo.flow.model import Model
from combo.flow.recipe import Recipe
from combo.flow.survey import stated_votes, survey, take_sample
from combo.flow.weighting import weighted_combiner
from combo.io.binary import AnyPath
from combo.io.parallel import map_segments
from combo.io.weights import read_weights
from combo.report.commands import report_combination
from combo.report.page import check_report

P = ParamSpec("P")


def stream(
    systems: Systems | None = None,
    source: Iterable[str] | None = None,
    *,
    model: Model | AnyPath | None = None,
    method: str | None = None,
    weights: Mapping[str, float] | Sequence[float] | AnyPath | None = None,
    lm: AnyPath | Iterable[AnyPath] = (),
    features: str | Iterable[str] = (),
    decoders: str | Iterable[str] = (),
    selector: str | None = None,
    system_weights: Mapping[str, float] | None = None,
    references: References | None = None,
    language: str | None = None,
    nbest: int = 0,
    report: AnyPath | None = None,
    engines: Engines | None = None,
    cache: bool | AnyPath = True,
    jobs: int | None = 1,
) -> Iterator[Translation]:
    """The best translation of each segment, one at a time.

    `systems` maps each engine's name to its output: for each segment a text, a Hypothesis, or an n-best list
    of either. It may also be one engine's output, or files opened with `combo.read`. `engines` are further
    systems, as for `translate`. The other arguments are the options of `combo combine`; `jobs=None` uses every core.
    """
    additions = Additions(several(features), paths(lm), several(decoders))
    refuse_engines(additions.decoders, "--decoder")
    planned = as_planned(systems, source, references, engines, cache)
    if nbest < 0:
        raise ComboError(f"--nbest must be at least 1, not {nbest}.")
    check_report(report)
    if model is not None:
        settled = {
            "--weights": weights,
            "--feature": additions.features,
            "--decoder": additions.decoders,
            "--selector": selector,
            "--system-weight": system_weights,
        }
        model = _opened(model, additions, method, settled)
        model.check_systems(planned.systems)
        model = model.fitted_to(corpus := planned.run())
        sample, combiner = take_sample(corpus), model.recipe.combiner(model.job)
    else:
        given = read_weights(weights) if isinstance(weights, str | os.PathLike) else weights
        recipe_for = partial(_recipe, method or additions.method(), additions, selector, given is not None)
        if planned.engines:  # They may take hours, or cost money.
            stated_votes(planned.systems, system_weights)
            recipe_for(planned.job).combiner(planned.job)
        sample = take_sample(corpus := planned.run())
        recipe = recipe_for(job := survey(corpus, sample, language, system_weights))
        if given is None:
            combiner = recipe.combiner(job)
        else:
            combiner = weighted_combiner(recipe, replace(job, engine_features=corpus.engine_features), given)
        _warn_of_idle_features(combiner, additions)
    if report is not None:
        return report_combination(report, corpus, combiner.prepared(sample), nbest, jobs)
    task = partial(translate, combiner.prepared(sample), nbest)
    return map_segments(task, corpus, jobs, "combining", len(corpus))


def _recipe(
    method: str | None, additions: Additions, selector: str | None, weighted: bool, job: Job
) -> Recipe:
    if weighted and not method:
        recipe = compose(["engine:shared=true"], "linear", job, additions)
    else:
        recipe = untuned_recipe(method or "select", job, additions)
    return recipe if selector is None else replace(recipe, selector=installed().resolve("selector", selector))


def _opened(
    model: Model | AnyPath, additions: Additions, method: str | None, settled: Mapping[str, object]
) -> Model:
    if isinstance(model, Model):
        model = replace(model, recipe=model.recipe.with_language_models(additions.lm))
    else:
        model = load(model, lm=additions.lm)
    for option, value in {**settled, "--method": method not in (None, model.method)}.items():
        if value:
            raise ComboError(
                f"{option} cannot be used with a model, which settles that. Give it when you tune."
            )
    return model


def _warn_of_idle_features(combiner: Combiner, additions: Additions) -> None:
    asked = [plan.spec for plan in additions.plans() if plan.kind == "feature"]
    for component in combiner.scorers:
        if component.spec in asked and not any(combiner.weights.get(column) for column in component.columns):
            warn(
                f"the feature {component.spec.name} has no weight, so it changes nothing. "
                "Tune with it, or use --weights."
            )


def _listed(
    function: Callable[P, Iterator[Translation]], name: str, summary: str
) -> Callable[P, Translations]:
    """A function with the same arguments that returns a list."""

    def listed(*arguments: P.args, **options: P.kwargs) -> Translations:
        systems = arguments[0] if arguments else options.get("systems")
        # A list of lists could be one list for each system, or one n-best list for each segment.
        if name == "combine" and isinstance(systems, list | tuple):
            raise ComboError(
                'name each system: {"deepl": [...], "google": [...]}. For n-best lists, use rerank.'
            )
        return Translations(function(*arguments, **options))

    details = (function.__doc__ or "").partition("\n")[2]
    listed.__name__, listed.__qualname__, listed.__doc__ = name, name, f"{summary}\n{details}"
    listed.__signature__ = signature(function).replace(return_annotation=Translations)  # type: ignore[attr-defined]
    return listed


combine = _listed(stream, "combine", "The best translation of each segment, from several engines' output.")
rerank = _listed(stream, "rerank", "The best translation of each segment, from n-best lists.")
