"""A task is a function and its arguments. The function sees nothing else, so they settle what it makes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from combo.core.plugins.spec import Spec
from combo.workflow.document import Place

MODEL, SUMMARY = "model", "summary.txt"
TEXT, LISTS, PAGE = "output.txt", "output.jsonl", "output.html"
"""What a task writes for a set. Among the results, the set's name takes the place of `output`."""


class TaskContext(NamedTuple):
    """Where a task works, and with how many workers. Neither changes what it makes."""

    folder: Path
    jobs: int | None


class Unfinished(Exception):
    """Raised by an action whose files are written and can be used, but which the next run should try again."""


@dataclass(frozen=True, eq=False)
class Task:
    place: Place
    """Of its step."""
    data: str | None
    """The set that it works on. None for the task that makes the step's model."""
    action: Callable[..., None]
    """Called with a TaskContext and the arguments."""
    arguments: Mapping[str, Any]
    """Plain values, lists and tables. A File, TaskOutput or Plugin reaches the action as a path or a spec."""
    key_name: str = field(kw_only=True)
    """Stands for the action in the cache's key. Users' caches hold it and the arguments' names, so neither changes."""

    @property
    def name(self) -> str:
        return task_name(self.place, self.data)


@dataclass(frozen=True)
class File:
    """A user's file or folder."""

    path: Path
    pointed_at: bool = False
    """A model keeps the path of such a file, so where it is counts as well as what it holds."""


@dataclass(frozen=True)
class TaskOutput:
    """One of the files that a task writes."""

    task: Task
    file: str


@dataclass(frozen=True)
class Plugin:
    name: str
    options: Mapping[str, Any]
    release: str
    """Its package, and unless that is Combo, the version."""
    reads: list[File] = field(default_factory=list)
    """Files that it finds by other means than a path among its options."""


Input = File | TaskOutput


def task_name(place: Place, data: str | None) -> str:
    return place.name if data is None else f"{place.name}/{data}"


def inputs_of(value: Any) -> Iterator[Input]:
    if isinstance(value, File | TaskOutput):
        yield value
    elif isinstance(value, Plugin):
        yield from inputs_of([value.options, value.reads])
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from inputs_of(item)


def described(value: Any, stand_in: Callable[[Input], Any]) -> Any:
    """As JSON, with something in the place of each input."""
    return _rebuilt(
        value,
        stand_in,
        lambda plugin, inner: inner([plugin.name, plugin.options, plugin.release, plugin.reads]),
    )


def realized(value: Any, path_of: Callable[[Input], Path]) -> Any:
    """As an action takes it."""
    return _rebuilt(value, path_of, lambda plugin, inner: Spec(plugin.name, inner(plugin.options)))


def _rebuilt(
    value: Any, for_input: Callable[[Input], Any], for_plugin: Callable[[Plugin, Callable[[Any], Any]], Any]
) -> Any:
    def inner(item: Any) -> Any:
        if isinstance(item, File | TaskOutput):
            return for_input(item)
        if isinstance(item, Plugin):
            return for_plugin(item, inner)
        if isinstance(item, Mapping):
            return {key: inner(each) for key, each in item.items()}
        return list(map(inner, item)) if isinstance(item, list | tuple) else item

    return inner(value)
