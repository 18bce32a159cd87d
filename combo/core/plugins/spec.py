"""A plugin's name and options, written `name` or `name:key=value,key=value`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError, unknown
from combo.options.converting import converted, described
from combo.options.declaring import REQUIRED, options_of

QUOTED = re.compile(r"""(?<![^\s=])(?:'[^']*'|"[^"]*")(?![^\s,])""")
"""Whole words in quotes. An apostrophe opens none."""

_BREAKS = re.compile(rf"{QUOTED.pattern}|(?P<comma>,\s*(?=[A-Za-z_][\w-]*=))")


@dataclass(frozen=True)
class Spec:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: "str | Spec") -> "Spec":
        if isinstance(text, Spec):
            return text
        name, _, rest = text.strip().partition(":")
        return cls(name, parse_options(rest, name))

    def completed(self, plugin: type) -> "Spec":
        known, values = options_of(plugin), {}
        for key in self.options:
            if key not in known:
                raise unknown(f"option of {self.name}", key, known)
        for key, option in known.items():
            value = self.options.get(key, option.default)
            wanted = described(option.hint)
            if value is REQUIRED:
                raise ComboError(f"{self.name} needs {wanted} for '{key}': {self.name}:{key}=...")
            try:
                as_it_is = (value is None and option.default is None) or isinstance(value, Unregistered)
                values[key] = value if as_it_is else converted(value, option.hint, typed=False)
            except ValueError:
                if key not in self.options:
                    raise ComboError(
                        f"{self.name}: '{key}' cannot be an option. Remove its annotation."
                    ) from None
                raise ComboError(f"{self.name}: {key} must be {wanted}, not '{value}'.") from None
        return Spec(self.name, values)

    def __str__(self) -> str:
        """The text that `parse` reads."""
        stated = [f"{key}={_quoted(str(value))}" for key, value in self.options.items() if value is not None]
        return f"{self.name}:{','.join(stated)}" if stated else self.name

    def check_savable(self) -> None:
        """A model names its plugins, and loading it imports only what is installed."""
        for value in self.options.values():
            if isinstance(value, Spec):
                value.check_savable()

    @property
    def paths(self) -> dict[str, Path]:
        return {key: value for key, value in self.options.items() if isinstance(value, Path)}


@dataclass(frozen=True, eq=False)
class Unregistered(Spec):
    """An object that stands where a spec would. It is named after its class, and has no options to state."""

    plugin: Any = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unregistered) and other.plugin is self.plugin

    def check_savable(self) -> None:
        raise ComboError(
            f"the model cannot be saved, since {self.name} is no installed plugin and could not be found again. "
            "Register it in a package, as the manual's page on plugins shows, and use that."
        )


def _quoted(value: str) -> str:
    if not (_BREAKS.search(value) or value != value.strip()):
        return value
    return f'"{value}"' if "'" in value else f"'{value}'"


def parse_options(text: str, owner: str) -> dict[str, str]:
    """A comma starts a new option only before `key=`, and not inside quotes. Those around a value are dropped."""
    commas = [found.span() for found in _BREAKS.finditer(text) if found["comma"]]
    edges = [0, *(edge for comma in commas for edge in comma), len(text)] if text else []
    options: dict[str, str] = {}
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        key, equals, value = text[start:end].partition("=")
        key = key.strip().replace("-", "_")
        if not (equals and key.isidentifier()) or key in options:
            # The text is not repeated, since an engine's may hold a secret.
            raise ComboError(f"cannot read the options of {owner}. Write key=value,key=value, each key once.")
        options[key] = value[1:-1] if QUOTED.fullmatch(value) else value
    return options


def at_least(minimum: float, plugin: object, *options: str) -> None:
    """For a plugin's __post_init__: refuse options that are too small."""
    for option in options:
        if (value := getattr(plugin, option)) < minimum:
            name = type(plugin).__name__.lower()
            raise ComboError(f"{name}: {option} must be at least {minimum:g}, not {value:g}.")
