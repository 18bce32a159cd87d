"""Writing a folder so that a failure leaves the old one whole."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from combo.base.errors import ComboError
from combo.io.output import encoding_errors, temporary_name, write_errors
from combo.options.shared import AnyPath

MANIFEST = "model.json"
"""The file that makes a folder a model."""


def check_folder(path: AnyPath) -> Path:
    """The real place of a folder to be written, or the error that writing it would end in."""
    with encoding_errors():
        name, target = os.fspath(path), Path(os.path.realpath(path))
    if target == Path.cwd():
        raise ComboError(f"{name} is the current folder, which cannot be replaced. Name a new one with -o.")
    with write_errors(name):
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, "")
        if not os.access(target.parent, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return target


@contextmanager
def open_folder(path: AnyPath) -> Iterator[Path]:
    """An empty draft that takes the place of `path` once it is filled. The caller checks what is there now."""
    target = check_folder(path)
    draft, old = temporary_name(target), temporary_name(target)
    try:
        with write_errors(os.fspath(path)):
            draft.mkdir()
            yield draft
            if target.exists():
                target.rename(old)
            draft.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (old, draft):
            shutil.rmtree(leftover, ignore_errors=True)
