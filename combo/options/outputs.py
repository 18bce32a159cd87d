"""Refusing two outputs that are one file, before either is written."""

import os
import stat
from collections.abc import Iterable, Mapping
from itertools import permutations
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.options.declaring import Option

_STANDARD = "standard output"
_STANDARD_NAMES = ("-", "/dev/stdout", "/dev/fd/1")


def check_outputs(options: Iterable[Option], values: Mapping[str, Any]) -> None:
    """`values` are by the options' names. Where `output` is left out, the result goes to standard output."""
    given = {each.long_flag: values.get(each.name) for each in options if each.flag and each.flag.is_output}
    outputs = {flag: os.fspath(path) for flag, path in given.items() if isinstance(path, str | os.PathLike)}
    if "--output" in given and outputs.keys().isdisjoint(("--output", "--output-source")):
        outputs[_STANDARD] = "-"
    for (flag, path), (other, other_path) in permutations(outputs.items(), 2):
        if _are_one(path, other_path):
            raise ComboError(
                f"two outputs have the same name: {flag} and {other} are both {path}. Give each its own file."
            )
        if flag == "--output" and _real(other_path).is_relative_to(_real(path)) and path != os.devnull:
            raise ComboError(
                f"the folder {path} can hold nothing but the result, and {other} lies inside it. Put that beside it."
            )


def _are_one(path: str, other: str) -> bool:
    if os.devnull in (path, other):
        return False
    return _real(path) == _real(other) or (_file(path) is not None and _file(path) == _file(other))


def _real(path: str) -> Path:
    """A device keeps its name, since standard output and standard error may well share a terminal or a log."""
    if path in _STANDARD_NAMES:
        return Path("/dev/stdout")
    return Path(path if _is_stream(path) else os.path.normcase(os.path.realpath(path)))


def _is_stream(path: str) -> bool:
    return path.startswith(("/dev/std", "/dev/fd/"))


def _file(path: str) -> tuple[int, int] | None:
    """What tells an existing file from all others, whatever its links. Standard output may be sent to one."""
    if _is_stream(path) and path not in _STANDARD_NAMES:
        return None
    try:
        found = os.fstat(1) if path in _STANDARD_NAMES else Path(path).stat()
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None
