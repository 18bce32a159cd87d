"""What steps ask of each other and of the disk. Each task is made when it is first needed, so they come in order."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from combo.base.errors import unknown
from combo.core.plugins.given import class_path, names_a_class
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.options.reading import Encoding
from combo.workflow.document import Place
from combo.workflow.tasks import (
    LISTS,
    MODEL,
    TEXT,
    File,
    Input,
    Plugin,
    Task,
    TaskOutput,
    inputs_of,
    realized,
    task_name,
)

OWN_PACKAGE = "combo-mt"
TRAIN, TUNE = "train", "tune"
"""The sets that steps learn from unless they name others."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """A `[kind.name]` table. A subclass's fields are its keys."""

    place: Place

    model_file: ClassVar[str] = MODEL
    option_keys: ClassVar[tuple[str, ...]] = ()
    """The keys that `keys_from` gave it."""

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...

    def learn(self, plan: "Planner") -> Task | None:
        """The task that makes its model, if it has one."""
        return None

    def apply(self, plan: "Planner", data: "Data") -> Task:
        raise NotImplementedError

    def targets(self, plan: "Planner") -> Sequence["Data"]:
        """The sets that it is applied to even if no other step asks."""
        return ()

    def values(self, *keys: str) -> dict[str, Any]:
        """With no keys named, those of its operation's options."""
        return {key: getattr(self, key) for key in keys or self.option_keys}

    def refuse(self, keys: Iterable[str], why: str) -> None:
        for key in keys:
            if (self.place / key).is_given:
                raise (self.place / key).error(f"{key} {why}")


@dataclass(frozen=True, kw_only=True)
class Data(Step):
    """A set: a text, and perhaps its translations and parses."""

    source: str
    target: tuple[str, ...] = ()
    source_trees: str | None = None
    target_trees: str | None = None
    documents: str | None = None
    encoding: Encoding = None

    @property
    def name(self) -> str:
        return self.place.name


@dataclass(frozen=True, kw_only=True)
class System(Step):
    """A step that gives translations of any set."""

    def output(self, plan: "Planner", data: Data, lists: bool) -> Input:
        """With `lists`, its n-best lists if it writes any."""
        return TaskOutput(plan.applied(self, data), LISTS if lists and getattr(self, "nbest", None) else TEXT)

    def targets(self, plan: "Planner") -> Sequence[Data]:
        return plan.test_sets()


S = TypeVar("S", bound=Step)


class Planner:
    def __init__(self, sets: Mapping[str, Data], steps: Mapping[str, Step], language: str | None) -> None:
        self.sets, self.steps, self.language = sets, steps, language
        self.tasks: dict[str, Task | None] = {}
        self.checks: dict[Any, tuple[Place, Callable[[], object]]] = {}
        """Those that read data or import much. A run with nothing to do has passed them before."""
        self.starts: dict[Place, Callable[[], object]] = {}
        """For a step that calls something outside, a trial of that. A dry run makes none."""
        self._learned = {TRAIN, TUNE}
        self._begun: list[str] = []

    def learned(self, step: Step) -> Task | None:
        return self._once(step, None, lambda: step.learn(self))

    def applied(self, step: Step, data: Data) -> Task:
        task = self._once(step, data.name, lambda: step.apply(self, data))
        assert task is not None
        return task

    def _once(self, step: Step, data: str | None, make: Callable[[], Task | None]) -> Task | None:
        name = task_name(step.place, data)
        if name in self._begun:
            chain = " -> ".join([*self._begun[self._begun.index(name) :], name])
            raise step.place.error(f"the step needs its own result: {chain}. Remove one of those uses.")
        if name not in self.tasks:
            self._begun.append(name)
            try:
                with step.place.blamed():
                    self.tasks[name] = make()
            finally:
                self._begun.pop()
        return self.tasks[name]

    def check(self, place: Place, function: Callable[..., object], *arguments: Any) -> None:
        """Call this before any work starts, unless it needs what a task has yet to make."""
        if not any(isinstance(each, TaskOutput) for each in inputs_of(arguments)):
            given = realized(arguments, lambda file: file.path)  # type: ignore[union-attr]
            self.checks.setdefault((function, repr(given)), (place, lambda: function(*given)))

    def data(self, place: Place, name: str, learning: bool = False) -> Data:
        if name not in self.sets:
            remedy = (
                "" if place.is_given else f" Add [data.{name}], or name another with the key '{place.name}'."
            )
            raise place.error(f"{unknown('set', name, self.sets)}{remedy}")
        if learning:
            self._learned.add(name)
        return self.sets[name]

    def test_sets(self) -> list[Data]:
        """Those that nothing learns from. Every step has said what it learns before this is asked."""
        return [data for name, data in self.sets.items() if name not in self._learned]

    def step(self, place: Place, name: str, kind: type[S], what: str) -> S:
        known = {name: step for name, step in self.steps.items() if isinstance(step, kind)}
        if (name := name.removeprefix("@")) in known:
            return known[name]
        if name in self.steps:
            own = ".".join(self.steps[name].place.keys)
            raise place.error(f"[{own}] is no {what}. Choose from: {', '.join(known) or 'none so far'}.")
        raise place.error(str(unknown(what, name, known)))

    def outputs(self, place: Place, names: Sequence[str], data: Data, lists: bool) -> dict[str, Input]:
        """Each system's translation of a set."""
        systems = [self.step(place, name, System, "system") for name in names]
        if len({system.place for system in systems}) < len(systems):
            raise place.error(f"{place.name} names a system twice. Name each once.")
        return {system.place.name: system.output(self, data, lists) for system in systems}

    def file(self, place: Place, given: str) -> File:
        path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        if given and (os.path.isfile(path) or os.path.isdir(path)):  # noqa: PTH112, PTH113 (no error for a long name)
            return File(path)
        if given == "-" or (given and os.path.exists(path)):  # noqa: PTH110
            raise place.error(f"{given} cannot be read twice, as a pipeline's input must. Save it to a file.")
        remedy = f"Paths start at the pipeline's folder, {Path.cwd()}."
        if given in self.steps:
            remedy = f'For the model of that step, write "@{given}".'
        raise place.error(f"there is no file '{given}'. {remedy}")

    def model(self, place: Place, given: str, kind: type[Step] = Step, what: str = "step") -> Input:
        """A model on disk, or as `@name` that of a step."""
        if not given.startswith("@"):
            return replace(self.file(place, given), pointed_at=True)
        step = self.step(place, given, kind, what)
        if (task := self.learned(step)) is None:
            raise place.error(
                f"[{'.'.join(step.place.keys)}] makes no model. Name a step that trains or tunes."
            )
        return TaskOutput(task, step.model_file)

    def plugin(self, place: Place, kind: str, given: str | Spec) -> Plugin:
        with place.blamed():
            imports = isinstance(given, str) and names_a_class(kind, given)
        if imports:
            raise place.error(
                f"a pipeline takes only installed plugins, not {given}. Register it in a package."
            )
        with place.blamed():
            spec = Spec.parse(given)
            # With no options to convert it is left to the check, so that a run with nothing to do imports little.
            is_plain = not spec.options and spec.name in installed().entries[kind]
            typed = spec if is_plain else installed().resolve(kind, spec)
            plugin = self.with_inputs(place, spec, typed, kind, spec.name)
        self.check(place, installed().create, kind, plugin)
        return plugin

    def named_plugin(self, place: Place, kind: str, given: str) -> Plugin | str:
        """A built-in metric or regressor stays text, as it is in the keys of users' caches."""
        entry = installed().entries[kind].get(given.partition(":")[0])
        is_added = class_path(kind, given) or (entry and entry.package != OWN_PACKAGE)
        return self.plugin(place, kind, given) if is_added else given

    def aligner(self, place: Place, given: str) -> Plugin:
        """One that is to be trained, which has other options than one that is used."""
        from combo.models.align.model import trainable

        with place.blamed():
            spec = Spec.parse(given)
            return self.with_inputs(place, spec, trainable(spec)[0], "aligner", spec.name)

    def with_inputs(self, place: Place, spec: Spec, typed: Spec, kind: str, owner: str) -> Plugin:
        """`typed` is the spec with its options converted, and `owner` the plugin whose package it comes from."""
        options, reads = {}, []
        for key, written in spec.options.items():
            options[key] = value = typed.options[key]
            if isinstance(value, Path):
                options[key] = self.model(place, str(written))
            elif isinstance(value, str) and os.path.exists(value):  # noqa: PTH110
                reads.append(self.file(place, value))
        return Plugin(spec.name, options, _release(installed().entries[kind][owner].package), reads)


@cache
def _release(package: str) -> str:
    try:
        return package if package == OWN_PACKAGE else f"{package} {version(package)}"
    except PackageNotFoundError:
        return package
