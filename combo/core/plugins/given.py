"""Plugins that a user gives without installing them: an object, a class, or the text `module:Class`.

Only what users pass to a function or a command comes here. A spec in a saved model never does, so it imports nothing.
"""

import dataclasses
import inspect
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from combo.base.errors import ComboError
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered, parse_options
from combo.options.declaring import options_of

_CLASS_PATH = re.compile(r"(?P<module>[\w.]+):(?P<name>[A-Za-z_][\w.]*)(?::(?P<options>.*))?", re.DOTALL)
_INNER_KINDS = {"utility": "metric", "metric": "metric", "aligner": "aligner"}
_MEMBERS = {
    "aligner": ("__call__",),
    "feature": ("__call__", "columns"),
    "metric": ("statistics", "score"),
    "selector": ("__call__",),
    "tuner": ("__call__",),
}
_ARGUMENTS = {
    "aligner": ("left", "right"),
    "feature": ("segment",),
    "selector": ("segment", "features", "weights"),
    "tuner": ("pool", "start", "random"),
}


def given_plugin(kind: str, given: object) -> str | Spec:
    """A spec for whatever a user gave as a plugin of this kind."""
    if isinstance(given, Spec):
        return given
    if not isinstance(given, str):
        return _spec_of(kind, _create(given, {}) if isinstance(given, type) else given)
    if not (path := class_path(kind, given)):
        return _with_inner_plugins(given)
    options = parse_options(path["options"] or "", path["name"])
    return _spec_of(kind, _create(_import(kind, path["module"], path["name"]), options))


def _with_inner_plugins(text: str) -> str | Spec:
    """An option that names a plugin may give it as `module:Class` too."""
    spec = Spec.parse(text)
    inner = {
        key: given_plugin(kind, spec.options[key])
        for key, kind in _INNER_KINDS.items()
        if class_path(kind, spec.options.get(key, ""))
    }
    return Spec(spec.name, {**spec.options, **inner}) if inner else text


def names_a_class(kind: str, given: str) -> bool:
    """Whether the spec, or one in its options, is `module:Class`."""
    if class_path(kind, given):
        return True
    options = Spec.parse(given).options
    return any(class_path(inner, options.get(key, "")) for key, inner in _INNER_KINDS.items())


def class_path(kind: str, given: str) -> re.Match[str] | None:
    """The parts of `module:Class:options`. An installed plugin's name is never taken for a module's."""
    path = _CLASS_PATH.fullmatch(given.strip())
    return path if path and path["module"] not in installed().entries[kind] else None


def _import(kind: str, module: str, name: str) -> type:
    """The module may lie in the current folder, though an installed one of its name comes first."""
    package = module.partition(".")[0]
    try:
        if find_spec(package) is None and (Path(package).is_dir() or Path(f"{package}.py").is_file()):
            sys.path.append(str(Path.cwd()))
        plugin = resolve_name(f"{module}:{name}")
    except Exception as error:
        raise ComboError(
            f"cannot load the {kind} {module}:{name}: {error}. Write module:Class for a module that is installed "
            "or in the current folder, or name:key=value for a plugin that `combo plugins` lists."
        ) from error
    if not isinstance(plugin, type):
        raise ComboError(f"cannot load the {kind} {module}:{name}: it is not a class.")
    return plugin


def _create(plugin: type, options: dict[str, str]) -> Any:
    if dataclasses.is_dataclass(plugin):
        return plugin(**Spec(plugin.__name__, options).completed(plugin).options)
    raise ComboError(
        f"{plugin.__name__} is not a dataclass. Put @dataclass before it; its fields are its options."
    )


def _spec_of(kind: str, plugin: Any) -> Spec:
    """An installed plugin goes by its name, so that a model can hold it."""
    own = type(plugin)
    for name, entry in installed().entries[kind].items():
        if entry.plugin in (own, f"{own.__module__}:{own.__qualname__}"):
            return Spec(name, {option: getattr(plugin, option) for option in options_of(own)})
    needed = () if kind == "metric" and hasattr(plugin, "judge") else _MEMBERS.get(kind, ())
    if missing := [member for member in needed if not hasattr(plugin, member)]:
        raise ComboError(f"{own.__name__} cannot serve as a {kind}: it has no {' and no '.join(missing)}.")
    if kind in _ARGUMENTS:
        try:
            inspect.signature(plugin).bind(*_ARGUMENTS[kind])
        except TypeError:
            wanted = ", ".join(_ARGUMENTS[kind])
            raise ComboError(
                f"{own.__name__} cannot serve as a {kind}: its __call__ must take {wanted}."
            ) from None
    return Unregistered(own.__name__, plugin=plugin)
