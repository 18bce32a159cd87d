"""The built-in methods. Each is a choice of plugins, to which users add their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from combo.base.errors import ComboError, unknown
from combo.core.combiner import Component
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.flow.recipe import Plan, Recipe

SPLICING = ("confusion", "flexible")
METHODS = ("select", "mbr", *SPLICING)


@dataclass(frozen=True)
class Additions:
    """The plugins that a user asked for."""

    features: Sequence[str] = ()
    lm: Sequence[Path] = ()
    decoders: Sequence[str | Spec] = ()

    def plans(self) -> list[Plan]:
        specs: list[tuple[str, str | Spec]] = [
            *(("decoder", spec) for spec in self.decoders),
            *(("feature", Spec("lm", {"path": path})) for path in self.lm),
            *(("feature", spec) for spec in self.features),
        ]
        plans = [Plan(kind, installed().resolve(kind, spec)) for kind, spec in specs]
        return [plan for place, plan in enumerate(plans) if plan not in plans[:place]]

    def method(self) -> str | None:
        """The method that is implied by giving options to its decoder."""
        return next((name for spec in self.decoders if (name := Spec.parse(spec).name) in SPLICING), None)

    def with_decoder(self, name: str) -> "Additions":
        """With that decoder, which searches with the first language model unless it names its own."""
        specs = [Spec.parse(spec) for spec in self.decoders]
        specs += [Spec(name)] * all(spec.name != name for spec in specs)
        shared = {"lm": self.lm[0]} if self.lm else {}
        return replace(
            self, decoders=[Spec(name, {**shared, **s.options}) if s.name == name else s for s in specs]
        )


def untuned_recipe(method: str, job: Job, additions: Additions) -> Recipe:
    match method:
        case "select":
            return compose(["faults", "consensus", "mbr", "checks"], "linear", job, additions)
        case "mbr":
            return compose(["faults"], "mbr", job, additions)
        case "confusion" | "flexible":
            return compose(["faults", "checks"], "linear", job, additions.with_decoder(method))
    raise unknown("method", method, METHODS)


def tunable_recipe(method: str, job: Job, additions: Additions, metric: str, has_lists: bool) -> Recipe:
    """Few features, since each further one that was tried lost more to overfitting than it gained."""
    in_kind = [f"mbr:utility={metric}"] * (metric != "bleu")
    own_scores = "engine" if len(job.engine_features) == 1 else "engine:named=false"
    from_engines = [own_scores] * bool(job.engine_features) + ["rank"] * has_lists
    match method:
        case "select":
            return compose(
                ["faults", "consensus", "checks", *in_kind, *from_engines], "linear", job, additions
            )
        case "mbr":
            scales = ["mbr:scale=0", "mbr:scale=0.1", "mbr:scale=10"] * has_lists
            if len(job.systems) == 1:
                return compose(["faults", "mbr", *scales], "linear", job, additions)
            votes = {f"support.{system}": vote for system, vote in zip(job.systems, job.votes, strict=True)}
            return replace(compose(["faults", "support", *scales], "linear", job, additions), weights=votes)
        case "confusion" | "flexible":
            return compose(["faults", "checks", *in_kind], "linear", job, additions.with_decoder(method))
    raise unknown("method", method, ("auto", *METHODS))


def judged_recipe(method: str, job: Job, additions: Additions) -> Recipe:
    """For tuning to human scores, which exist only for the sentences that the engines wrote."""
    if method in SPLICING or additions.decoders:
        raise ComboError(
            "--scores can only tune the choice of whole sentences, since new ones have no score. "
            "Use --method select or mbr, with no --decoder."
        )
    if method not in ("auto", "select"):
        return tunable_recipe(method, job, additions, "chrf", has_lists=False)
    return compose(["faults", "preference", "checks"], "linear", job, additions)


def contenders(method: str, job: Job, additions: Additions) -> tuple[str, ...]:
    """The methods for tuning to try, the simplest first. One engine's lists are reranked, not spliced."""
    if method != "auto":
        return (method,)
    if implied := additions.method():
        return (implied,)
    return tuple(name for name in METHODS if len(job.systems) > 1 or name not in SPLICING)


def compose(features: Sequence[str], selector: str, job: Job, additions: Additions) -> Recipe:
    """An added plugin takes the place of a built-in one whose columns it has."""
    added = additions.plans()

    def columns(plan: Plan) -> set[str]:
        return set(Component.of(plan.kind, plan.spec, job).columns)

    taken = list(map(columns, added))
    own = [plan for plan in Additions(features).plans() if not any(map(columns(plan).issubset, taken))]
    return Recipe((*own, *added), installed().resolve("selector", selector))
