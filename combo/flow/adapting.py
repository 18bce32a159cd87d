"""Carrying a tuned recipe over to other systems, with a statement of each thing that this assumes."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from combo.base.errors import listing
from combo.core.combiner import Component
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.per_system import carried_over
from combo.core.plugins.protocols import columns_of, prepared
from combo.core.segment import Segment
from combo.flow.drift import renamed
from combo.flow.ordering import in_order
from combo.flow.profile import Profile
from combo.flow.recipe import Plan, Recipe, components_of
from combo.flow.survey import MOST_ENGINE_FEATURES, find_copies, take_sample
from combo.flow.tuning.report import Report

_PROBED_SEGMENTS = 20
_MARK = re.compile(r"zq(\d+)qz")


@dataclass(frozen=True)
class Panel:
    """The systems that are given, beside those that a model was tuned on."""

    tuned: Job
    names: Mapping[str, str]
    """For each given system, the one that it stands for: itself, a missing one, or one that it is a copy of."""

    @classmethod
    def of(cls, tuned: Job, profile: Profile | None, corpus: Corpus) -> "Panel":
        given, sample = corpus.systems, take_sample(corpus)
        for segment in sample:
            segment.job = Job.equal(given)
        names = {system: system for system in given}
        for group in find_copies(given, sample) if sample and set(given) - set(tuned.systems) else ():
            original = next((system for system in group if system in tuned.systems), group[0])
            names |= {system: original for system in group if system not in tuned.systems}
        distinct = [system for system in given if names[system] == system]
        could_be_renamed = set(tuned.systems) - set(given) and set(distinct) - set(tuned.systems)
        if profile and could_be_renamed and (now := Profile.of(sample, distinct)):
            old_names = renamed(profile, now, tuned.systems, distinct)
            names = {system: old_names.get(name, name) for system, name in names.items()}
        places = {system: place for place, system in enumerate(tuned.systems)}
        # The model's order settles the last digit of a sum.
        ordered = sorted(
            given, key=lambda system: (places.get(names[system], len(places)), names[system] != system)
        )
        return cls(tuned, {system: names[system] for system in ordered})

    @cached_property
    def aliases(self) -> tuple[str, ...]:
        return tuple(self.names.values())

    @cached_property
    def heirs(self) -> dict[str, str]:
        """For each name that is stood for, the first system that does."""
        heirs: dict[str, str] = {}
        for system, name in self.names.items():
            heirs.setdefault(name, system)
        return heirs

    @property
    def gone(self) -> list[str]:
        return sorted(set(self.tuned.systems) - set(self.aliases))

    @property
    def new(self) -> set[str]:
        return set(self.aliases) - set(self.tuned.systems)

    def job(self, corpus: Corpus) -> Job:
        tuned_votes = dict(zip(self.tuned.systems, self.tuned.votes, strict=True))
        copies = Counter(self.aliases)
        # Not a smaller vote for a new system: what the consensus learned holds only for the votes that it saw.
        votes = [tuned_votes.get(name, 1 / len(tuned_votes)) / copies[name] for name in self.aliases]
        if not any(votes):
            votes = [1 / copies[name] for name in self.aliases]
        features = {}
        for system, name in self.names.items():
            if name in self.tuned.engine_features:
                features[system] = self.tuned.engine_features[name]
            elif name in self.new and self.tuned.engine_features and system in corpus.engine_features:
                features[system] = corpus.engine_features[system][:MOST_ENGINE_FEATURES]
        if sorted(self.aliases) != sorted(self.tuned.systems):
            votes = [vote / math.fsum(votes) for vote in votes]
        return replace(self.tuned, systems=tuple(self.names), votes=tuple(votes), engine_features=features)

    def assumptions(self) -> Iterator[str]:
        if gone := self.gone:
            yield f"{listing(gone)} {'is' if len(gone) == 1 else 'are'} gone, and the rest share the votes."
        for system, name in self.names.items():
            if self.heirs[name] != system:
                yield f"{system} is a copy of {self.heirs[name]}, or nearly so, and shares its vote."
            elif name != system:
                yield f"{system} writes as {name} did, and is taken to be {name}."
            elif system in self.new:
                yield f"{system} is new, and is taken to be about as good as the tuned systems' average."


class Adapted(NamedTuple):
    job: Job
    recipe: Recipe
    assumptions: list[str]


def adapted(recipe: Recipe, report: Report, panel: Panel, corpus: Corpus) -> Adapted:
    job, assumptions = panel.job(corpus), list(panel.assumptions())
    sample = list(islice(in_order(corpus, job.systems), _PROBED_SEGMENTS))
    for segment in sample:
        segment.job = job
    unfitted = [plan._replace(state=None) for plan in recipe.plans]
    plans, weights = [], dict(recipe.weights)
    for plan, old, new in zip(
        recipe.plans, components_of(unfitted, panel.tuned), components_of(unfitted, job), strict=True
    ):
        tuned = {column: weights.pop(column, default) for column, default in old.default_weights.items()}
        carried_plan = _carried_plan(plan, old, panel)
        carried = _carried_weights(tuned, old, new, panel, job, sample)
        if carried_plan is None or carried is None:
            assumptions.append(
                f"What the {plan.kind} {plan.spec.name} learned cannot be carried over, so it runs untuned."
            )
            plans.append(plan._replace(state=None))
        else:
            plans.append(carried_plan)
            weights |= carried
    fallback = _fallback(recipe.fallback, report, panel)
    if recipe.fallback and len(job.systems) > 1:
        if fallback is None:
            assumptions.append(f"The model fell back on {recipe.fallback}, and now combines instead.")
        else:
            assumptions.append(
                f"The model falls back on {fallback}, since combining did not beat it in tuning."
            )
    return Adapted(job, replace(recipe, plans=tuple(plans), weights=weights, fallback=fallback), assumptions)


def _carried_plan(plan: Plan, component: Component, panel: Panel) -> Plan | None:
    """A plugin without `adapt` may keep anything by the systems' places or names, so its state is not used."""
    if plan.state is None:
        return plan
    adapt = getattr(component.plugin, "adapt", None)
    state = adapt(plan.state, panel.tuned.systems, panel.aliases) if adapt else None
    return None if state is None else plan._replace(state=state)


def _fallback(tuned: str | None, report: Report, panel: Panel) -> str | None:
    """The best system that is left, if combining did not beat it. With a new system, only if it clearly lost."""
    if tuned is None or (panel.new and report.standing >= 0):
        return None
    scores = {each.system: each.score for each in report.contributions}
    low, high = sorted([report.score, report.best_score])
    unbeaten = [tuned, *(system for system, score in scores.items() if low <= score <= high)]
    return next((panel.heirs[name] for name in unbeaten if name in panel.heirs), None)


class _Column(NamedTuple):
    family: str
    """Its name without those of systems."""
    systems: tuple[str, ...]


def _parsed_columns(component: Component, job: Job) -> dict[str, _Column] | None:
    """Found by asking for the columns of systems with marks for names. None if they go by something else."""

    def marked(count: int) -> tuple[str, ...]:
        marks = tuple(f"zq{place}qz" for place in range(count))
        features = {marks[job.systems.index(system)]: names for system, names in job.engine_features.items()}
        probe = replace(job, systems=marks, votes=Job.equal(marks).votes, engine_features=features)
        return replace(component, own_columns=columns_of(component.plugin, probe)).columns

    columns = {
        _MARK.sub(lambda found: job.systems[int(found[1])], name): _Column(
            _MARK.sub("", name).replace("..", "."),
            tuple(job.systems[int(place)] for place in _MARK.findall(name)),
        )
        for name in marked(len(job.systems))
    }
    shared = [{name for name in marked(len(job.systems) + more) if not _MARK.search(name)} for more in (1, 2)]
    return columns if columns.keys() == set(component.columns) and shared[0] == shared[1] else None


def _carried_weights(
    tuned: Mapping[str, float],
    old: Component,
    new: Component,
    panel: Panel,
    job: Job,
    sample: Sequence[Segment],
) -> dict[str, float] | None:
    before, after = _parsed_columns(old, panel.tuned), _parsed_columns(new, job)
    if before is None or after is None:
        return None
    families: dict[str, dict[tuple[str, ...], float]] = defaultdict(dict)
    for name, column in before.items():
        families[column.family][column.systems] = tuned[name]
    weights = new.default_weights
    members = defaultdict(list)
    for name, column in after.items():
        if known := families.get(column.family):
            # The scores of a lone system have no name of a system in them.
            owners = tuple(panel.names[system] for system in column.systems) or panel.aliases
            weights[name] = known.get(owners, float(np.mean(list(known.values()))))
        if known and len(column.systems) == 1:
            members[column.family].append(name)
    for family, names in members.items():
        each_alone = [(system,) for system in panel.tuned.systems]
        is_complete = len(names) == len(job.systems) and families[family].keys() == set(each_alone)
        if is_complete and _are_votes(new, names, sample):
            names.sort(key=lambda name: job.systems.index(after[name].systems[0]))
            old_votes = np.array([families[family][owner] for owner in each_alone])
            votes = carried_over(old_votes, panel.tuned.systems, panel.aliases, votes=True)
            weights.update(zip(names, votes.tolist(), strict=True))
    return weights


def _are_votes(component: Component, columns: Sequence[str], sample: Sequence[Segment]) -> bool:
    """Whether these add up over the systems, as `support` does. In `system`, a hypothesis has only its own."""
    if component.kind == "decoder":
        return True
    if component.learns:
        return False
    places = [component.columns.index(column) for column in columns]
    plugin = prepared(component.plugin, sample)
    values = (replace(component, plugin=plugin).values(segment)[:, places] for segment in sample)
    return any((np.count_nonzero(each, axis=1) > 1).any() for each in values)
