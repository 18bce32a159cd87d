"""Refusing texts in memory where a Python function takes only files."""

import os
from collections.abc import Iterable
from typing import Any, TypeGuard

from combo.base.errors import ComboError
from combo.options.converting import alternatives
from combo.options.declaring import Option, several
from combo.options.shared import AnyPath, Model, Paths

_REMEDY = "Write any text in memory to a file first."


def check_files(option: Option, value: Any) -> None:
    if value is None:
        return
    kinds, name = set(alternatives(option.hint)), f"{option.name}="
    if kinds == set(alternatives(Paths)):
        check_paths(name, several(value))
    elif kinds == set(alternatives(AnyPath)) and not is_path(value):
        raise ComboError(f"{name} takes the path of a file or folder, not {type(value).__name__}. {_REMEDY}")
    elif kinds == set(alternatives(Model)) and not (is_path(value) or hasattr(value, "save")):
        raise ComboError(f"{name} takes a model or the path of its folder, not {type(value).__name__}.")


def check_paths(name: str, items: Iterable[Any]) -> None:
    """Sentences are told from mistyped paths by their spaces, or by their number."""
    items = list(items)
    for item in items:
        if not is_path(item):
            raise ComboError(f"{name} takes paths of files, not {type(item).__name__}. {_REMEDY}")
    texts = [item for item in items if isinstance(item, str)]
    could_be_text = len(texts) == len(items) and (len(texts) > 1 or any(" " in text for text in texts))
    if could_be_text and not any(map(_names_a_file, texts)):
        raise ComboError(f"'{texts[0][:60]}': there is no such file, and {name} takes only files. {_REMEDY}")


def is_path(value: object) -> TypeGuard[AnyPath]:
    return isinstance(value, str | os.PathLike)


def _names_a_file(text: str) -> bool:
    """By itself, or as `name=file`."""
    paths = (text, text.partition("=")[2])
    return any(path == "-" or os.path.lexists(os.path.expanduser(path)) for path in paths)  # noqa: PTH111
