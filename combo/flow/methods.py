"""The methods. Each is a choice of components, to which users add their own."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from combo.base.errors import ComboError, unknown
from combo.core.combiner import Component
from combo.core.job import Job
from combo.core.metrics.metric import metric_named, metric_spec
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered
from combo.core.splicing import splices
from combo.flow.recipe import Plan, Recipe
from combo.options.declaring import options_of

SELECTING = ("select", "mbr")
SPLICING = ("units", "confusion", "flexible")
METHODS = (*SELECTING, *SPLICING)
"""The built-in ones. Any other decoder that splices is a method too."""
_FEW_SYSTEMS = 5
"""Among more there are weak ones, and those are often the wordiest."""
_JUDGES_START = 0.03
_BY_WORDS = ("en", "uk", "zh")
_BY_CLAUSES = (*_BY_WORDS, "cs", "de")
"""The languages in which blind readers found that way of splicing no worse than choosing whole sentences."""


@dataclass(frozen=True)
class Additions:
    """The plugins that a user asked for."""

    features: Sequence[str | Spec] = ()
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

    def check_savable(self) -> None:
        """Refuse, before tuning, what a model could not hold. It never holds the tuner, nor a metric's object."""
        for plan in self.plans():
            plan.spec.check_savable()

    def method(self) -> str | None:
        """The method that is implied by giving its decoder."""
        return next((Spec.parse(spec).name for spec in self.decoders if splices(spec)), None)

    def with_decoder(self, name: str) -> "Additions":
        specs = [Spec.parse(spec) for spec in self.decoders]
        if name not in {spec.name for spec in specs}:
            specs.append(Spec(name))
        return replace(self, decoders=[self._with_lm(spec) if spec.name == name else spec for spec in specs])

    def _with_lm(self, decoder: Spec) -> Spec:
        """A decoder with the option `lm` searches with the first language model, unless it names its own."""
        if not self.lm or isinstance(decoder, Unregistered):
            return decoder
        if "lm" not in options_of(installed().class_of("decoder", decoder)):
            return decoder
        return Spec(decoder.name, {"lm": self.lm[0], **decoder.options})


def check_method(method: str, decoders: Sequence[str | Spec] = (), tuned: bool = False) -> None:
    """`decoders` are those that the user gave. Tuning takes `auto` too."""
    known = ["auto", *METHODS] if tuned else [*METHODS]
    known += [Spec.parse(spec).name for spec in decoders if splices(spec)]
    if method in known:
        return
    if method in installed().entries["decoder"]:
        check_splices(Spec(method))
        return
    for name in installed().entries["decoder"].keys() - known:
        with suppress(ComboError):  # One that fails to load is no choice.
            if splices(name):
                known.append(name)
    raise unknown("method", method, set(known))


def check_splices(decoder: Spec) -> None:
    if not splices(decoder):
        raise ComboError(
            f"the decoder '{decoder.name}' is no method, since it does not splice. "
            "Give it with --decoder, or with --engine if it translates from the source."
        )


def untuned_recipe(method: str, job: Job, additions: Additions) -> Recipe:
    check_method(method, additions.decoders)
    match method:
        case "select":
            fullness = ["fullness"] if 1 < len(job.systems) <= _FEW_SYSTEMS else []
            return compose(["faults", "consensus", "mbr", "checks", *fullness], "linear", job, additions)
        case "mbr":
            return compose(["faults"], "mbr", job, additions)
    return compose(["faults", "checks"], "linear", job, additions.with_decoder(method))


def tunable_recipe(
    method: str, job: Job, additions: Additions, metric: str | Spec, has_lists: bool
) -> Recipe:
    """Any judges start with about as much say as agreement has."""
    recipe = _tunable_recipe(method, job, additions, metric, has_lists)
    if not job.judges:
        return recipe
    (plan,) = Additions(["judges"]).plans()
    weights = dict.fromkeys(Component.of(plan.kind, plan.spec, job).columns, _JUDGES_START / len(job.judges))
    plans = recipe.plans if plan in recipe.plans else (*recipe.plans, plan)
    return replace(recipe, plans=plans, weights={**recipe.weights, **weights})


def _tunable_recipe(
    method: str, job: Job, additions: Additions, metric: str | Spec, has_lists: bool
) -> Recipe:
    """Few features, since each further one that was tried lost more to overfitting than it gained."""
    check_method(method, additions.decoders, tuned=True)
    match method:
        case "select":
            features = ["faults", "consensus", "checks", *_metric_features(metric)]
            return compose([*features, *_list_features(job, has_lists)], "linear", job, additions)
        case "mbr":
            scales = ["mbr:scale=0", "mbr:scale=0.1", "mbr:scale=10"] if has_lists else []
            if len(job.systems) == 1:
                return compose(["faults", "mbr", *scales], "linear", job, additions)
            votes = {f"support.{system}": vote for system, vote in zip(job.systems, job.votes, strict=True)}
            return replace(compose(["faults", "support", *scales], "linear", job, additions), weights=votes)
    features = ["faults", "checks", *_metric_features(metric)]
    return compose(features, "linear", job, additions.with_decoder(method))


def _list_features(job: Job, has_lists: bool) -> list[str]:
    """What the engines say of their own hypotheses."""
    features = []
    if job.engine_features:
        features.append("engine" if len(job.engine_features) == 1 else "engine:named=false")
    if has_lists:
        features.append("rank")
    return features


def _metric_features(metric: str | Spec) -> list[str | Spec]:
    """MBR by the metric that is tuned to. BLEU needs none, as consensus and splicing aim at it already.

    A model can name neither an object nor a file inside an option, nor call a judge, so chrF stands in for those.
    """
    spec = metric_spec(metric)
    if spec.name in ("bleu", "spbleu"):
        return []
    if (
        isinstance(spec, Unregistered)
        or installed().resolve("metric", spec).paths
        or metric_named(spec).judges
    ):
        return ["mbr:utility=chrf"]
    return [Spec("mbr", {"utility": str(spec)})]


def judged_recipe(method: str, job: Job, additions: Additions, aim: str, has_lists: bool) -> Recipe:
    """For tuning to scores that exist only for the sentences that the engines wrote. `aim` is the flag for them."""
    check_method(method, additions.decoders, tuned=True)
    if method not in ("auto", *SELECTING) or additions.decoders:
        raise ComboError(
            f"{aim} can only tune the choice of whole sentences, since new ones have no score. "
            "Use --method select or mbr, with no --decoder."
        )
    if method == "mbr":
        return tunable_recipe(method, job, additions, "chrf", has_lists)
    features = ["faults", "preference", "checks", *_list_features(job, has_lists)]
    return compose([*features, *(["judges"] if job.judges else [])], "linear", job, additions)


def contenders(method: str, job: Job, additions: Additions, language: str | None) -> dict[str, Additions]:
    """The methods for tuning to try, the simplest first. One engine's lists are reranked, not spliced.

    Nor are sentences spliced unasked where there is a judge, which has seen only whole ones.
    """
    if name := additions.method() if method == "auto" else method:
        return {name: additions}
    if len(job.systems) == 1 or job.judges:
        return dict.fromkeys(SELECTING, additions)
    units = Spec("units", {} if language in _BY_CLAUSES else {"smallest": "sentence"})
    return {
        **dict.fromkeys(SELECTING, additions),
        "units": replace(additions, decoders=[*additions.decoders, units]),
        "flexible": additions,
    }


def harms(method: str, language: str | None) -> bool:
    """Whether `tune` may only report on the method, unless it is asked for."""
    return method == "flexible" and language not in _BY_WORDS


def compose(features: Sequence[str | Spec], selector: str, job: Job, additions: Additions) -> Recipe:
    """An added plugin takes the place of a built-in one whose columns it has."""

    def columns(plan: Plan) -> set[str]:
        return set(Component.of(plan.kind, plan.spec, job).columns)

    plans = Additions(features).plans()
    if added := additions.plans():
        added_columns = [columns(plan) for plan in added]
        plans = [plan for plan in plans if not any(map(columns(plan).issubset, added_columns))]
    return Recipe((*plans, *added), installed().resolve("selector", selector))
