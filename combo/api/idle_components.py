"""Warning of what was given to `combine`, and plays no part in its choice."""

from collections.abc import Sequence

import numpy as np

from combo.api.idle_plugins import is_built_in
from combo.api.inputs import lies_among
from combo.core.combiner import Combiner, Component
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.segment import Segment
from combo.flow.methods import Additions
from combo.flow.recipe import Recipe
from combo.options.combining import Combine
from combo.options.idle import warn_of_idle, warn_of_option


def warn_of_idle_components(options: Combine, combiner: Combiner, corpus: Corpus) -> None:
    """Another package's plugin may read anything, so nothing that it could read is called idle."""

    def reads_references() -> bool:
        if options.report is not None or _selector(combiner) in (None, "Oracle"):
            return True
        has_others = not all(is_built_in(each.kind, each.spec) for each in combiner.components)
        return has_others or lies_among(options.systems, options.references)

    def has_choice() -> bool:
        if options.nbest or combiner.decoders or len(corpus.systems) > 1 or options.model is not None:
            return True
        return any(len(segment) > 1 for segment in corpus)

    warn_of_idle(
        options,
        has_rivals=len(corpus.systems) > 1,
        has_choice=has_choice,
        ranks_by_features=_selector(combiner) != "Oracle" or combiner.decoders,
        reads_references=reads_references,
    )


def warn_of_idle_features(
    additions: Additions, plain: Recipe, combiner: Combiner, sample: Sequence[Segment], size: int, nbest: int
) -> None:
    """`plain` is the recipe as it would be without --feature, and `size` the number of segments."""
    if _selector(combiner) is None:
        return
    asked = [plan.spec for plan in additions.plans() if plan.kind == "feature"]
    repeated = [plan.spec for plan in Additions(additions.features).plans() if plan in plain.plans]
    searched_with = {path for each in combiner.decoders for path in each.spec.paths.values()}
    outcome = "changes nothing in the ranking" if nbest else "changes nothing"
    for feature in (each for each in combiner.components if each.spec in asked):
        subject = f"the feature {feature.spec.name}"
        if feature.spec in repeated:
            warn_of_option(f"{subject} is there already, so adding it changes nothing.")
        elif feature.issue_kinds or searched_with & set(feature.spec.paths.values()):
            continue
        elif not any(combiner.weights.get(column) for column in feature.columns):
            warn_of_option(f"{subject} has no weight, so it {outcome}. Tune with it, or use --weights.")
        elif _selector(combiner) == "Oracle":
            warn_of_option(f"{subject} {outcome}, since the oracle selector reads no features.")
        elif is_built_in("feature", feature.spec) and not _tells_apart(feature, combiner, sample):
            where = "any segment" if len(sample) == size else f"the first {len(sample):,} segments"
            warn_of_option(f"{subject} tells no hypotheses apart in {where}, so it {outcome} there.")


def _selector(combiner: Combiner) -> str | None:
    """The name of its class, if it is built in."""
    selector = type(combiner.selector)
    return selector.__name__ if selector.__module__.startswith("combo_plugins.") else None


def _tells_apart(feature: Component, combiner: Combiner, sample: Sequence[Segment]) -> bool:
    """Most do in the first segment. What a decoder will add is not known yet."""
    if combiner.decoders:
        return True
    weighted = [bool(combiner.weights.get(column)) for column in feature.columns]
    return any(np.ptp(feature.values(combiner.screen(each))[:, weighted], axis=0).any() for each in sample)


def warn_of_other_language(given: str | None, tuned: Job) -> None:
    """A model keeps to the language that it was tuned with."""
    if not given or _spelled(given) == _spelled(tuned.language or ""):
        return
    was = f"for {tuned.language}" if tuned.language else "with no language named"
    warn_of_option(
        f"--language has no effect with a model, and this one was tuned {was}. For {given}, tune again."
    )


def _spelled(language: str) -> str:
    return language.lower().replace("_", "-")
