"""Which plugins run, and with what weights: everything about a pipeline that can be saved."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from combo.errors import ComboError
from combo.job import Job
from combo.pipeline import Pipeline, Step
from combo.plugin.protocols import State
from combo.plugin.registry import installed
from combo.plugin.spec import Spec


class Plan(NamedTuple):
    kind: str
    spec: Spec
    state: State | None = None
    """What the plugin learned in tuning."""


def steps_of(plans: Sequence[Plan], job: Job) -> tuple[Step, ...]:
    """Numbered where their columns would clash."""
    steps, uses = [], Counter[str]()
    for kind, spec, state in plans:
        step = Step.of(kind, spec, job)
        uses.update(step.columns)
        step = replace(step, copy=max((uses[column] for column in step.columns), default=1))
        if kind == "decoder" and step.system in job.systems:
            raise ComboError(
                f"a system and a decoder are both named '{step.system}'. Rename it with name=file."
            )
        steps.append(step if state is None else step.restored(state))
    return tuple(steps)


@dataclass(frozen=True)
class Recipe:
    plans: tuple[Plan, ...]
    selector: Spec
    weights: Mapping[str, float] = field(default_factory=dict)
    """A column not named here has its plugin's default weight."""
    fallback: str | None = None

    def pipeline(self, job: Job) -> Pipeline:
        steps = steps_of(self.plans, job)
        weights = {column: weight for step in steps for column, weight in step.default_weights.items()}
        selector = installed().create("selector", self.selector)
        return Pipeline(job, steps, selector, {**weights, **self.weights}, self.fallback)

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
            plans.append(plan._replace(spec=Spec(plan.spec.name, {**plan.spec.options, **options})))
        return replace(self, plans=tuple(plans))
