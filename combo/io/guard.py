"""Keeping a command from writing its result over a file that it reads."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from combo.base.errors import ComboError

_read: set[str] | None = None
_writing: set[str] = set()


@contextmanager
def guarding() -> Iterator[None]:
    """For one command, which may open its output before its input or after."""
    global _read
    _read = set()
    try:
        yield
    finally:
        _read = None


def reading(name: str) -> None:
    if _read is not None:
        _read.add(path := os.path.realpath(name))
        _check(name, path)


@contextmanager
def replacing(name: str) -> Iterator[None]:
    _writing.add(path := os.path.realpath(name))
    try:
        _check(name, path)
        yield
    finally:
        _writing.discard(path)


def _check(name: str, path: str) -> None:
    if _read and path in _read and path in _writing:
        raise ComboError(f"{name} is also an input, and would be lost. Write the result to another file.")
