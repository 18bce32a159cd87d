"""What Combo offers its users, as one fact a line. An addition makes new lines and changes none.

`python tests/public_surface.py` prints them, to pin a new release in a new file of tests/frozen.
"""

import dataclasses
import inspect
import tempfile
from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from pkgutil import resolve_name
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

from typer.main import get_command

import combo
import combo.testing
from combo.cli.app import make_app
from combo.core.plugins.registry import installed
from combo.smt.engine import methods
from combo.workflow.pipeline_reader import Top
from combo.workflow.steps import KINDS
from public_objects import documented_members

CONSTRUCTED = ("Hypothesis", "Job", "Segment")
"""The classes that users make. They only receive the others."""
PRIVATE_ARGUMENTS = {("combo.Hypothesis", "record")}
RELEASED_METRICS = {"bleu", "chrf", "chrf1", "meteor", "ter"}
METRIC_OPTIONS = {
    ("feature mbr", "utility"),
    ("feature support", "utility"),
    ("selector mbr", "utility"),
    ("selector oracle", "metric"),
}
"""Text that names a metric. Each is tried with the built-in ones, which it must go on taking."""


def commands(command=None, name="combo"):
    command = command or get_command(make_app())
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def public_names():
    for module in (combo, combo.testing):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def plugins():
    """The built-in plugins and training methods, each with its class."""
    for kind, entries in installed().entries.items():
        for name, entry in entries.items():
            if entry.package == "combo-mt":
                yield f"{kind} {name}", installed().find(kind, name)
    for name, (_, target) in methods().items():
        yield f"training {name}", resolve_name(target)


def pipeline_tables():
    yield "pipeline", Top
    for kind, step in KINDS.items():
        yield f"pipeline [{kind}]", step


def facts():
    for name, command in commands():
        yield from _command_facts(name, command)
    for name, value in public_names():
        yield f"{name}: exists"
        if inspect.isfunction(value) or name.removeprefix("combo.") in CONSTRUCTED:
            yield from _signature_facts(name, value)
    for name, options in plugins():
        yield from _option_facts(name, options)
    for name, keys in pipeline_tables():
        yield from _option_facts(name, keys, hidden={"place"})
    with tempfile.TemporaryDirectory() as folder:
        for name, value in documented_members(Path(folder)):
            if inspect.isroutine(value):
                yield from _signature_facts(name, value)
            else:
                yield f"{name}: {_kind_of(value)}"


def _command_facts(name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    # One line for all that is required, so that a new requirement is a change.
    required = [f"argument {place}" for place, each in enumerate(arguments) if each.required]
    required += sorted(max(each.opts, key=len) for each in options if each.required)
    yield f"{name}: requires {', '.join(required) or 'nothing'}"
    for flag in command.context_settings.get("help_option_names", ()):
        yield f"{name} {flag}: shows the help"
    for place, argument in enumerate(arguments):
        shown = (argument.metavar or argument.name).upper().strip("[].")
        yield f"{name} argument {place}: {shown}, {_usage(argument)}"
        if argument.nargs == -1:
            yield f"{name} argument {place}: repeatable"
    for option in options:
        for flag in option.opts:
            yield f"{name} {flag}: {_usage(option)}"
            if option.multiple:
                yield f"{name} {flag}: repeatable"
        for flag in option.secondary_opts:
            yield f"{name} {flag}: turns off {max(option.opts, key=len)}"
        for one, other in combinations(sorted(option.opts), 2):
            yield f"{name} {one}: is also {other}"


def _usage(parameter):
    if getattr(parameter, "is_flag", False):
        return f"switch, {'on' if parameter.default else 'off'}"
    return (
        f"takes {abs(parameter.nargs)}, {'required' if parameter.required else _default(parameter.default)}"
    )


def _default(value):
    """On a command line or in a file, nobody can tell one empty value from another."""
    if value in (None, (), [], {}, ""):
        return "not given"
    return f"default {_literal(value)}"


def _literal(value):
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    return repr(str(value) if isinstance(value, Path) else value)


def _signature_facts(name, function):
    parameters = list(inspect.signature(function).parameters.values())
    factories = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    made = {field.name: _field_default(field) for field in factories}
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    required = [each.name for each in parameters if each.default is each.empty and each.kind not in variadic]
    yield f"{name}(): requires {', '.join(sorted(required)) or 'nothing'}"
    for place, each in enumerate(parameters):
        if (name, each.name) in PRIVATE_ARGUMENTS:
            continue
        if each.kind in variadic:
            yield f"{name}({each.name}): {each.kind.description}, from position {place}"
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}({each.name}): position {place}"
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}({each.name}): keyword"
        if each.default is not each.empty:
            yield f"{name}({each.name}): default {made.get(each.name, each.default)!r}"


def _option_facts(name, holder, hidden=()):
    hints = get_type_hints(holder)
    fields = [field for field in dataclasses.fields(holder) if field.init and field.name not in hidden]
    defaults = {field.name: _field_default(field) for field in fields}
    required = sorted(key for key, default in defaults.items() if default is dataclasses.MISSING)
    yield f"{name}: requires {', '.join(required) or 'nothing'}"
    for key, default in defaults.items():
        if key not in required:
            yield f"{name} {key}: {_default(default)}"
        for accepted in _accepted(hints[key]):
            yield f"{name} {key}: takes {accepted}"
        if (name, key) in METRIC_OPTIONS:
            for metric, entry in installed().entries["metric"].items():
                if entry.package == "combo-mt" and metric in RELEASED_METRICS:
                    holder(**{key: metric})
                    yield f"{name} {key}: takes {metric!r}"


def _field_default(field):
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _accepted(hint):
    """Each type or choice on its own, so that there may be more."""
    origin, inner = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return [each for member in inner if member is not NoneType for each in _accepted(member)]
    if origin is Literal:
        return [repr(choice) for choice in inner]
    if origin is None:
        return [hint.__name__]
    if issubclass(origin, Mapping):
        return [f"a table of {each}" for each in _accepted(inner[1])]
    return [f"a list of {each}" for each in _accepted(inner[0])]


def _kind_of(value):
    if getattr(value, "ndim", 0):
        return f"{value.ndim}-dimensional array"
    for kind in (NoneType, bool, int, float, str, Path, Mapping, combo.Segment):
        if isinstance(value, kind):
            return kind.__name__
    is_plain_sequence = isinstance(value, list | tuple) and not hasattr(value, "_fields")
    return "sequence" if is_plain_sequence else "object"


if __name__ == "__main__":
    print(*sorted(set(facts())), sep="\n")
