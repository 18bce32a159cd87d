"""From a TOML table to the dataclass whose fields are its keys."""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from combo.base.errors import unknown
from combo.workflow.document import Place

T = TypeVar("T")

_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_SHOWN = 40


def settings_of(kind: type[T], table: Mapping[str, Any], place: Place, /, **fixed: Any) -> T:
    """`fixed` are the fields that are not keys."""
    hints, values = get_type_hints(kind), {}
    keys = {each.name: each for each in fields(kind) if each.name not in fixed}  # type: ignore[arg-type]
    for key, value in table.items():
        if key not in keys:
            raise (place / key).error(str(unknown("key", key, keys)))
        try:
            values[key] = _converted(value, hints[key])
        except TypeError:
            shown = json.dumps(value, default=str, ensure_ascii=False)
            shown = shown if len(shown) <= _SHOWN else f"{shown[:_SHOWN]}..."
            raise (place / key).error(f"{key} must be {_described(hints[key])}, not {shown}.") from None
    for key, each in keys.items():
        if key not in table and each.default is each.default_factory is MISSING:
            raise place.error(f"the key '{key}' is missing. Add it, as {_described(hints[key])}.")
    return kind(**fixed, **values)


def _converted(value: Any, hint: Any) -> Any:
    """One item stands for a list of one."""
    origin, inner = get_origin(hint), get_args(hint)
    if origin is UnionType:
        for member in inner:
            try:
                return _converted(value, member)
            except TypeError:
                continue
    elif origin is tuple:
        return tuple(_converted(item, inner[0]) for item in (value if isinstance(value, list) else [value]))
    elif origin is Mapping and isinstance(value, dict):
        return {key: _converted(item, inner[1]) for key, item in value.items()}
    elif type(value) in (int, float) and not (
        math.isfinite(value) if type(value) is float else abs(value) < 2**63
    ):
        raise TypeError
    elif hint is float and type(value) is int:
        return float(value)
    elif type(value) is hint and "\0" not in str(value):
        return value
    raise TypeError


def _described(hint: Any) -> str:
    origin, inner = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return " or ".join(_described(member) for member in inner if member is not NoneType)
    if origin is tuple:
        return f"{_described(inner[0])}, or a list of such"
    if origin is Mapping:
        return f"a table {{ name = value }} whose values are {_described(inner[1])}"
    return _WORDS[hint]
