"""Which plugins run, and with what weights: everything about a combiner that can be saved."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.core.combiner import Combiner, Component
from combo.core.job import Job
from combo.core.plugins.protocols import State
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec


class Plan(NamedTuple):
    kind: str
    spec: Spec
    state: State | None = None
    """What the plugin learned in tuning."""


def components_of(plans: Sequence[Plan], job: Job) -> tuple[Component, ...]:
    """Numbered where their columns would clash."""
    components = []
    uses = Counter[str]()
    for kind, spec, state in plans:
        component = Component.of(kind, spec, job)
        uses.update(component.columns)
        component = replace(component, copy=max((uses[column] for column in component.columns), default=1))
        if kind == "decoder" and component.system in job.systems:
            raise ComboError(
                f"a system and a decoder are both named '{component.system}'. Rename it with name=file."
            )
        components.append(component if state is None else component.restored(state))
    return tuple(components)


def faults_check(job: Job) -> Component:
    """The built-in checks, which name the issues of every result."""
    return Component.of("feature", Spec("faults"), job)


@dataclass(frozen=True)
class Recipe:
    plans: tuple[Plan, ...]
    selector: Spec
    weights: Mapping[str, float] = field(default_factory=dict)
    """A column not named here has its plugin's default weight."""
    fallback: str | None = None

    def combiner(self, job: Job) -> Combiner:
        components = components_of(self.plans, job)
        weights = {
            column: weight for component in components for column, weight in component.default_weights.items()
        }
        selector = installed().create("selector", self.selector)
        observers = () if any(plan.spec.name == "faults" for plan in self.plans) else (faults_check(job),)
        return Combiner(job, components, selector, {**weights, **self.weights}, self.fallback, observers)

    def check_savable(self) -> None:
        for spec in (*(plan.spec for plan in self.plans), self.selector):
            spec.check_savable()

    def with_language_models(self, paths: Sequence[Path]) -> "Recipe":
        """With other files in place of its language models, in order."""
        if not paths:
            return self
        old = list(dict.fromkeys(plan.spec.options["path"] for plan in self.plans if plan.spec.name == "lm"))
        if len(old) != len(paths):
            raise ComboError(
                f"the model was tuned with {len(old)} language models, and --lm names {len(paths)}. With a "
                "model, --lm only says where those are now. To add one, tune again with it."
            )
        moved = dict(zip(old, paths, strict=True))
        plans = []
        for plan in self.plans:
            options = {key: moved.get(path, path) for key, path in plan.spec.paths.items()}
            plans.append(plan._replace(spec=replace(plan.spec, options={**plan.spec.options, **options})))
        return replace(self, plans=tuple(plans))
