"""Refusing lone surrogates: halves of a UTF-16 pair, which Python's strings can hold and no encoding can."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.translation import Translation

_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_A_BYTE = re.compile("[\ud800-\udc7f\udd00-\udfff]")
"""The others stand for the bytes of a file's name that are not UTF-8."""


def without_surrogates(name: str, argument: Any) -> Any:
    """The argument once it is checked. An iterator in it has become a list, since checking uses it up."""
    if isinstance(argument, str | os.PathLike):
        _check(str(argument), name, _NOT_A_BYTE)
        return argument
    return _checked(argument, name)


def _checked(value: Any, where: str) -> Any:
    if isinstance(value, Hypothesis):
        _check("".join([str(value.text), str(value.system), *map(str, value.features)]), where, _SURROGATE)
    elif isinstance(value, str | os.PathLike | Translation):
        if _SURROGATE.search(text := str(value)) and not _names_a_file(text):
            _check(text, where, _SURROGATE)
    elif isinstance(value, Iterator):
        return _checked(list(value), where)
    elif isinstance(value, Mapping) or _is_data_frame(value):
        items = dict(value.items())
        _checked(list(items), f"the names of {where}")
        checked = {key: _checked(item, f"{where}[{key!r}]") for key, item in items.items()}
        return value if all(checked[key] is item for key, item in items.items()) else checked
    elif isinstance(value, Collection) and not isinstance(value, bytes) and getattr(value, "ndim", 1) > 0:
        return _checked_items(value, where)
    return value


def _checked_items(given: Collection[Any], where: str) -> Any:
    items, changed = list(given), False
    for place, item in enumerate(items):
        if isinstance(item, float) or (isinstance(item, str) and not _SURROGATE.search(item)):
            continue
        items[place] = _checked(item, f"{where}[{place}]")
        changed |= items[place] is not item
    return items if changed else given


def _is_data_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "items")


def _names_a_file(text: str) -> bool:
    """By itself, or after the = of `name=file` or of an option."""
    return any(os.path.lexists(part) for part in (text, *re.split("[=,]", text)) if _SURROGATE.search(part))


def _check(text: str, where: str, refused: re.Pattern[str]) -> None:
    if found := refused.search(text):
        raise ComboError(
            f"{where} has the lone surrogate U+{ord(found[0]):04X} at character {found.start() + 1:,}, which is not "
            "text. It was cut or decoded wrongly: read it again in its own encoding, or take that character out."
        )
