"""From a value as a user wrote it to the type of its option."""

import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

SCALARS = {bool: "true or false", int: "a whole number", float: "a number", Path: "a path", str: "text"}

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def alternatives(hint: Any) -> list[Any]:
    """The members of a union other than None, or else the type itself."""
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
    return [member for member in members if member is not NoneType]


def converted(value: Any, hint: Any, *, typed: bool) -> Any:
    """Raises ValueError for a value of the wrong kind. One item stands for a list of one.

    A `typed` value, such as TOML's, must have its type already. Any other is read as text.
    """
    for member in alternatives(hint):
        origin, inner = get_origin(member), get_args(member)
        with suppress(ValueError, LookupError):
            if origin is tuple and typed:
                items = value if isinstance(value, list) else [value]
                return tuple(converted(item, inner[0], typed=typed) for item in items)
            if origin is Mapping and isinstance(value, dict):
                return {key: converted(item, inner[1], typed=typed) for key, item in value.items()}
            if origin is Literal:
                return {str(choice): choice for choice in inner}[str(value)]
            if member in SCALARS:
                return _typed_scalar(value, member) if typed else _scalar(str(value), member)
    raise ValueError(value)


def described(hint: Any, *, typed: bool = False) -> str:
    """What a value must be, for a message."""
    origin, inner = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return " or ".join(described(member, typed=typed) for member in alternatives(hint))
    if origin is Literal:
        return " or ".join(map(str, inner))
    if origin is tuple:
        return f"{described(inner[0], typed=typed)}, or a list of such"
    if origin is Mapping:
        return f"a table {{ name = value }} whose values are {described(inner[1], typed=typed)}"
    return "text in quotes" if typed and hint is str else SCALARS.get(hint, str(hint))


def _scalar(text: str, kind: type) -> Any:
    if kind is bool:
        return _TRUTH[text.lower()]
    if kind is Path:
        return Path(text).expanduser().absolute()
    if kind is float and not math.isfinite(float(text)):
        raise ValueError(text)
    return kind(text)


def _typed_scalar(value: Any, kind: type) -> Any:
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or "\0" in str(value) or (type(value) is int and abs(value) >= 2**63):
        raise ValueError(value)
    return _scalar(str(value), kind)
