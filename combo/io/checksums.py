"""Checksums that are remembered from run to run, so that a large model is read in full only once."""

import hashlib
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from combo.io.changes import Stamp, checksum, files_of
from combo.io.output import temporary_name
from combo.io.user_cache import cache_folder

_LEAST_BYTES = 1 << 20
"""Less than this is read each time."""
_NO_CACHE = (OSError, RuntimeError)
"""The second is for a user who has no home."""


def remembered_checksum(path: Path) -> str:
    """`checksum(path)`, from the user's cache for as long as no file of it is touched."""
    stamps = tuple(map(Stamp.of, files_of(path)))
    if sum(stamp.size for stamp in stamps) < _LEAST_BYTES or not all(stamp.settled for stamp in stamps):
        return checksum(path)
    return _remembered(path.absolute(), stamps)


@lru_cache(maxsize=1024)
def _remembered(path: Path, stamps: tuple[Stamp, ...]) -> str:
    status = path.stat()
    # Not by the path, so that a model is still known once its folder is renamed.
    name = f"{status.st_dev}-{status.st_ino}"
    state = hashlib.sha256(repr(stamps).encode()).hexdigest()
    with suppress(*_NO_CACHE):
        entry = (cache_folder("checksums") / name).read_text("ascii", "replace")
        if known := re.fullmatch(f"{state} ([0-9a-f]{{64}})\n", entry):
            return known[1]
    digest = checksum(path)
    with suppress(*_NO_CACHE):
        _write(cache_folder("checksums") / name, f"{state} {digest}\n")
    return digest


def _write(entry: Path, text: str) -> None:
    draft = temporary_name(entry)
    try:
        draft.write_text(text, "ascii")
        draft.replace(entry)
    finally:
        draft.unlink(missing_ok=True)
