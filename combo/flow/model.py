"""A tuned combination, and its form on disk."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError, listing, warn
from combo.base.text.quotes import QUOTE
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.flow.observations import Observations
from combo.flow.ordering import in_order
from combo.flow.other_language import language_changes
from combo.flow.recipe import Plan, Recipe
from combo.flow.saved_specs import Pointer, read_spec, written_spec
from combo.flow.survey import take_sample
from combo.flow.tuning.report import Report
from combo.io.formats.log_base import as_written
from combo.io.store import Draft, Stored, names_in, read_model, write_model
from combo.options.shared import AnyPath

KIND = "combination"


@dataclass(frozen=True)
class Model:
    """What `tune` returns. Pass it to `combine` or `rerank`."""

    method: str
    report: Report
    """How well it did in cross-validation. Print it to read it."""
    job: Job = field(repr=False)
    recipe: Recipe = field(repr=False)
    _natural_logs: bool = field(default=True, repr=False)
    """False for one that learned from fairseq's scores as they are written, to base 2."""
    _observed: Observations = field(default=Observations(), repr=False)

    @property
    def systems(self) -> tuple[str, ...]:
        return tuple(sorted(self.job.systems))

    @property
    def weights(self) -> Mapping[str, float]:
        return self.recipe.weights

    def _repr_html_(self) -> str:
        return self.report._repr_html_()

    def save(self, path: AnyPath) -> None:
        """Write a folder. An older model there is replaced; anything else is left alone, with an error."""
        self.recipe.check_savable()
        with write_model(path, KIND) as draft:
            draft.manifest.update(
                method=self.method,
                job=asdict(self.job),
                steps=[_write_plan(draft, plan, number) for number, plan in enumerate(self.recipe.plans, 1)],
                selector=written_spec("selector", self.recipe.selector, draft.pointer),
                weights=dict(self.weights),
                fallback=self.recipe.fallback,
                tuning=asdict(self.report),
                natural_logs=self._natural_logs,
            )
            self._observed.write(draft)

    @classmethod
    def load(cls, path: AnyPath, lm: Sequence[Path] = ()) -> "Model":
        with read_model(path, KIND) as stored:
            saved = stored.manifest
            recipe = Recipe(
                tuple(_read_plan(stored, step, checked=not lm) for step in saved["steps"]),
                _read_spec(stored, "selector", saved["selector"], checked=True),
                {column: float(weight) for column, weight in saved["weights"].items()},
                saved["fallback"],
            )
            job = _read_job(saved["job"])
            if recipe.fallback not in (None, *job.systems):
                raise ValueError("the fallback is none of the systems")
            return cls(
                saved["method"],
                Report.from_dict(saved["tuning"]),
                job,
                recipe.with_language_models(lm),
                saved.get("natural_logs", False),
                _observed=Observations.read(stored, len(job.systems)),
            )

    def check_systems(self, systems: tuple[str, ...], adapt: bool = False) -> None:
        if not (adapt or self._serves(systems)):
            raise _other_systems(self.systems, systems)

    def _serves(self, systems: tuple[str, ...]) -> bool:
        """A model of one system serves any one system."""
        return tuple(sorted(systems)) == self.systems or len(systems) == len(self.systems) == 1

    def on_its_scale(self, corpus: Corpus) -> Corpus:
        return corpus if self._natural_logs else as_written(corpus)

    def fitted_to(self, corpus: Corpus, adapt: bool = False) -> tuple["Model", Corpus, list[Segment]]:
        """The model as it applies to this input, the input in the model's order, and a sample of that.

        What differs from the tuning set is named in a warning, or in an error where the model cannot run.
        """
        self.check_systems(corpus.systems, adapt)
        job, recipe = self.job, self.recipe
        places = {system: place for place, system in enumerate(job.systems)}
        if not self._serves(corpus.systems):
            from combo.flow.adapting import Panel, adapted

            panel = Panel.of(job, self._observed.profile, corpus)
            job, recipe, assumptions = adapted(recipe, self.report, panel, corpus)
            warn(f"the model is adapted to these systems. {' '.join(assumptions)}")
            places = {system: places[name] for name, system in panel.heirs.items() if name in places}
        elif len(job.systems) == 1:
            (name,) = corpus.systems
            features = dict(zip(corpus.systems, job.engine_features.values(), strict=False))
            job = replace(job, systems=corpus.systems, engine_features=features)
            recipe = replace(recipe, fallback=recipe.fallback and name)
        if job.has_source and not corpus.has_source:
            warn("the model was tuned with the source text, and does worse without it. Give it with -s.")
        for system, names in job.engine_features.items():
            given = corpus.engine_features.get(system)
            if given is None or (names and not set(names) & set(given)):
                warn(
                    f"{system} lacks the scores that the model was tuned with: {listing(names or ['total'], 5)}."
                )
        corpus = in_order(corpus, job.systems)
        sample = take_sample(corpus)
        if found := list(
            language_changes(job, self._observed.languages, self.recipe, sample, corpus.language)
        ):
            warn(f"the model {'; and it '.join(found)}. It may choose badly. Tune again, or leave it out.")
        else:  # In another language, every system has other habits.
            self._observed.warn_of_drift(places, sample)
        return replace(self, job=replace(job, has_source=corpus.has_source), recipe=recipe), corpus, sample


def _other_systems(tuned: Sequence[str], given: Sequence[str]) -> ComboError:
    missing, extra = sorted(set(tuned) - set(given)), sorted(set(given) - set(tuned))
    differences = {"Missing": missing, "Not in the model": extra}
    faults = [f"{title}: {listing(names)}." for title, names in differences.items() if names]
    remedy = "Give the same systems, tune again on these, or add --adapt to use the model with them."
    if missing and extra:
        remedy = (
            f"If only the names differ, give each file its name, as in {missing[0]}=FILE. "
            "Otherwise tune again, or add --adapt to use the model with these."
        )
    return ComboError(f"the model was tuned on other systems. {' '.join(faults)} {remedy}")


def _write_plan(draft: Draft, plan: Plan, number: int) -> dict[str, Any]:
    step = {"kind": plan.kind, **written_spec(plan.kind, plan.spec, draft.pointer)}
    if plan.state is not None:
        step["state"] = f"step{number}.npz"
        draft.add_arrays(step["state"], plan.state)
    return step


def _read_job(saved: Mapping[str, Any]) -> Job:
    votes = tuple(float(vote) for _, vote in zip(saved["systems"], saved["votes"], strict=True))
    features = {system: names_in(names) for system, names in saved["engine_features"].items()}
    judges = {name: {1: 1, -1: -1}[sign] for name, sign in saved.get("judges", {}).items()}
    known = saved["script"], saved["language"], saved["has_source"]
    return Job(names_in(saved["systems"]), votes, *known, features, judges, _marks(saved.get("quotes")))


def _marks(saved: Any) -> str | None:
    if saved is not None and not (isinstance(saved, str) and len(QUOTE.findall(saved)) == len(saved) == 2):
        raise ValueError("the quotes are no pair of marks")
    return saved


def _read_plan(stored: Stored, step: Mapping[str, Any], checked: bool) -> Plan:
    if step["kind"] not in ("feature", "decoder"):
        raise ValueError(f"a step of the kind {step['kind']}")
    return Plan(
        step["kind"],
        _read_spec(stored, step["kind"], step, checked),
        stored.arrays(step["state"]) if "state" in step else None,
    )


def _read_spec(stored: Stored, kind: str, saved: Mapping[str, Any], checked: bool) -> Spec:
    """Language models go unchecked when others are about to take their place."""
    models = [step["options"]["path"] for step in stored.manifest["steps"] if step["name"] == "lm"]

    def follow(pointer: Pointer) -> Path:
        if pointer not in models:
            return stored.follow(pointer)
        if checked:
            return stored.follow(pointer, "Say where it is with --lm, or tune again.")
        return Path(os.path.normpath(stored.folder / pointer["path"]))

    return read_spec(stored, kind, saved, follow)
