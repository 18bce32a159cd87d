"""From a pipeline file to its tasks, with every mistake that can be found before work starts."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from combo.base.errors import ComboError, unknown
from combo.options.declaring import options_of
from combo.workflow.document import Document, Place
from combo.workflow.planner import Data, Planner, Step
from combo.workflow.settings import settings_of
from combo.workflow.steps import KINDS
from combo.workflow.steps.sets import Files, check_files
from combo.workflow.tasks import File, inputs_of

_NAME = re.compile(r"\w[\w+-]{0,59}")
_MOST_ERRORS = 10


@dataclass(frozen=True)
class Top:
    """The keys above the first table."""

    output: str | None = None
    language: str | None = None


def read_top(document: Document) -> Top:
    loose = {key: value for key, value in document.tables.items() if not _is_kind(key, value)}
    return settings_of(Top, loose, Place(document))


def read_plan(document: Document, language: str | None) -> Planner:
    """Paths are taken from the current folder."""
    sets: dict[str, Data] = {}
    steps: dict[str, Step] = {}

    def add(place: Place, table: Any) -> None:
        step = _step(place, table)
        own: dict[str, Any] = sets if isinstance(step, Data) else steps
        # Names become files, and some disks do not tell capitals from small letters.
        for name, other in own.items():
            if name.casefold() == place.name.casefold():
                raise place.error(f"the name is taken by [{'.'.join(other.place.keys)}]. Choose another.")
        own[place.name] = step

    _try_all(partial(add, place, table) for place, table in _tables(document))
    plan = Planner(sets, steps, language)
    try:
        _try_all(partial(check_files, plan, data) for data in sets.values())
        _try_all(partial(plan.learned, step) for step in steps.values())
        _try_all(partial(_apply, plan, step) for step in steps.values())
    except RecursionError:
        raise ComboError(
            f"{document.file.name}: too long a chain of steps. Put each below those it uses."
        ) from None
    if not any(plan.tasks.values()):
        raise ComboError(
            f"{document.file.name} has nothing to do. Add a set such as [data.test], and a step such as "
            "[combine.best]; docs/reference/pipelines.md lists them."
        )
    _warn_of_unused(document, plan)
    return plan


def _warn_of_unused(document: Document, plan: Planner) -> None:
    """Of the sets, parses, files and language that no task reads."""
    tasks = [task for task in plan.tasks.values() if task]
    read = {each.path for task in tasks for each in inputs_of(task.arguments) if isinstance(each, File)}
    for data in plan.sets.values():
        if read.isdisjoint(plan.file(data.place, path).path for path in (data.source, *data.target)):
            data.place.warn("the set has no effect, since no step reads it.")
            continue
        for key in ("source_trees", "target_trees"):
            if (path := getattr(data, key)) and plan.file(data.place, path).path not in read:
                (data.place / key).warn(f"{key} has no effect, since no step reads these parses.")
    for step in plan.steps.values():
        if isinstance(step, Files) and not step.is_used:
            step.place.warn("the files have no effect, since no step has them among its systems.")
    if plan.language and not any("language" in task.arguments for task in tasks):
        (Place(document) / "language").warn("language has no effect on these steps.")


def run_checks(checks: Iterable[tuple[Place, Callable[[], object]]]) -> None:
    def attempt(place: Place, check: Callable[[], object]) -> None:
        with place.blamed():
            check()

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The tasks give them.
        _try_all(partial(attempt, *each) for each in checks)


def _is_kind(key: str, value: Any) -> bool:
    return key in KINDS or isinstance(value, dict)


def _tables(document: Document) -> Iterator[tuple[Place, Any]]:
    for kind, tables in document.tables.items():
        place = Place(document) / kind
        if not _is_kind(kind, tables):
            continue
        if kind not in KINDS:
            raise place.error(str(unknown("kind of step", kind, KINDS)))
        if not (isinstance(tables, dict) and tables and all(type(each) is dict for each in tables.values())):
            raise place.error(
                f"each {kind} needs a name, in one pair of brackets above its keys: [{kind}.NAME]."
            )
        yield from ((place / name, table) for name, table in tables.items())


def _step(place: Place, table: Mapping[str, Any]) -> Step:
    if not _NAME.fullmatch(place.name):
        raise place.error("a name is up to 60 letters, digits, _, + and -. Choose another.")
    if place.keys[0] == "data" and place.name.casefold() == "summary":
        raise place.error("a set's results would take the place of each step's summary. Choose another name.")
    kind = KINDS[place.keys[0]]
    place = replace(place, options=options_of(kind).values())
    return settings_of(kind, table, place, place=place)


def _apply(plan: Planner, step: Step) -> None:
    for data in step.targets(plan):
        plan.applied(step, data)


def _try_all(actions: Iterable[Callable[[], object]]) -> None:
    """Raises one error that holds those of all the actions."""
    problems: dict[str, None] = {}
    for action in actions:
        try:
            action()
        except ComboError as error:
            problems[str(error)] = None
            if len(problems) == _MOST_ERRORS:
                break
    if problems:
        raise ComboError("\n".join(problems))
