"""How an option is declared: as a dataclass field, whose annotation may hold a Flag.

@dataclass(frozen=True)
class Tuning(Options):
    rounds: Annotated[int, Flag("N", "The most times to decode.", least=1)] = 3
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from numbers import Real
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from combo.base.errors import ComboError, unknown
from combo.options.converting import alternatives

REQUIRED = MISSING

O = TypeVar("O", bound="Options")  # noqa: E741


class Flag(NamedTuple):
    metavar: str
    """Empty for a switch."""
    help: str
    names: str = ""
    """Between spaces, or as --on/--off. Default: the field's name."""
    positional: bool = False
    default: Any = MISSING
    """On the command line, where it is not the field's."""
    written: Any = None
    """The value's type on the command line and in TOML, where the field's type does not tell."""
    repeatable: bool = True
    """Whether the flag of a list or a table is given once for each item."""
    least: float | None = None
    most: float | None = None
    usage_error: bool = False
    """Whether the command line refuses a value out of range as it does a mistyped flag, with the status 2."""
    is_output: bool = False
    """Whether it names a file or folder that is written."""
    choices: tuple[str, ...] = ()
    plugin: str | None = None
    """The kind of plugin that the value names or is."""
    normalize: Callable[[Any], Any] | None = None
    """From any way of writing the value to one. It must leave its own result as it is."""


class Option(NamedTuple):
    name: str
    hint: Any
    default: Any
    flag: Flag | None

    @property
    def flags(self) -> list[str]:
        if self.flag is None or self.flag.positional:
            return []
        return re.split("[ /]", self.flag.names or f"--{self.name.replace('_', '-')}")

    @property
    def long_flag(self) -> str:
        """What messages call it, until a door puts that in its own words."""
        return next((flag for flag in self.flags if flag.startswith("--")), self.name)

    @property
    def written(self) -> Any:
        """Its type on the command line and in TOML, where all but numbers and switches is text."""
        if self.flag and self.flag.written:
            return self.flag.written
        if isinstance(self.default, tuple):
            return tuple[str, ...]
        (first, *others) = alternatives(self.hint)
        return first if first in (bool, int, float) and not others else str

    def checked(self, value: Any) -> Any:
        """The value in its normal form, or an error if it is out of range."""
        if isinstance(self.default, tuple):
            value = tuple(several(value))
        if self.flag is None or value is None:
            return value
        if self.flag.normalize:
            value = self.flag.normalize(value)
        for item in several(value) if self.flag.choices else ():
            if item not in self.flag.choices:
                raise unknown(f"choice of {self.long_flag}", str(item), self.flag.choices)
        least, most = self.flag.least, self.flag.most
        if type(value) is int and value == self.default:
            return value
        if least is not None and not (
            isinstance(value, Real) and least <= float(value) and (most is None or float(value) <= most)
        ):
            allowed = f"at least {least:,}" if most is None else f"from {least:,} to {most:,}"
            shown = value if isinstance(value, Real) else repr(value)
            raise ComboError(f"{self.long_flag} must be {allowed}, not {shown}.")
        return value


def options_of(holder: Any) -> Mapping[str, Option]:
    """The options of an operation, a plugin or a pipeline's step."""
    return _options_of(holder)


@cache
def _options_of(holder: Any) -> Mapping[str, Option]:
    hints, options = get_type_hints(holder, include_extras=True), {}
    for field in fields(holder):
        if field.init:
            hint, *notes = _unwrapped(hints[field.name])
            flag = next((note for note in notes if isinstance(note, Flag)), None)
            default = field.default if field.default_factory is MISSING else field.default_factory()
            options[field.name] = Option(field.name, hint, default, flag)
    return options


def _unwrapped(hint: Any) -> tuple[Any, ...]:
    """The type, then its annotations. Python 3.10 puts Optional around that of a field whose default is None."""
    (first, *others) = alternatives(hint)
    return get_args(first) if get_origin(first) is Annotated and not others else (hint,)


@dataclass(frozen=True)
class Options:
    """Checks each field against its Flag. A field whose default is a tuple takes one item for a list of one."""

    needs: ClassVar[list[Any]] = []
    """When options have no effect: see `idle.py`. A subclass's rules add to those of its bases."""

    def __post_init__(self) -> None:
        for name, option in options_of(type(self)).items():
            object.__setattr__(self, name, option.checked(getattr(self, name)))

    def only(self, kind: type[O]) -> O:
        """Those of the options that `kind` has too."""
        return kind(**{name: getattr(self, name) for name in options_of(kind) if hasattr(self, name)})


def several(items: Any) -> list[Any]:
    """One name, path or plugin stands for a list of one."""
    if items is None:
        return []
    return [items] if isinstance(items, str | os.PathLike) or not isinstance(items, Iterable) else list(items)
