"""Telling whether a file has changed."""

import hashlib
import time
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from combo.io.folder import MANIFEST

Loader = TypeVar("Loader", bound=Callable[..., Any])

_SETTLED_NANOSECONDS = 3 * 10**9


class Stamp(NamedTuple):
    """Differs once a file is written or replaced. Caches on disk hold these fields, in this order."""

    size: int
    modified: int
    changed: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        """A model's folder has the stamp of its manifest. Raises OSError."""
        status = (path / MANIFEST if (path / MANIFEST).is_file() else path).stat()
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)

    @property
    def settled(self) -> bool:
        """Some disks keep time in steps of two seconds, so a newer file could change again and show the same."""
        return time.time_ns() - self.changed > _SETTLED_NANOSECONDS


def stamp_of(path: Path) -> Stamp | None:
    """None if there is nothing to read."""
    try:
        return Stamp.of(path)
    except OSError:
        return None


def cached_until_changed(maxsize: int) -> Callable[[Loader], Loader]:
    """`lru_cache` for a function whose first argument is the file or model that it loads."""

    def decorate(load: Loader) -> Loader:
        @lru_cache(maxsize)
        def cached(_stamps: object, *arguments: Any) -> Any:
            return load(*arguments)

        @wraps(load)
        def current(path: Path, *arguments: Any) -> Any:
            stamp = stamp_of(path)
            return cached((stamp, _stamps_inside(path, stamp)), path, *arguments)

        return cast(Loader, current)

    return decorate


def look_again() -> None:
    """A command or a call of the API starts with this. Within one, only a model's manifest is watched."""
    _stamps_inside.cache_clear()


@lru_cache(maxsize=256)
def _stamps_inside(path: Path, _stamp: Stamp | None) -> int:
    """A hash of the stamps of a model's files."""
    folder = path.parent if path.name == MANIFEST else path
    return hash(tuple(map(stamp_of, files_of(folder)))) if (folder / MANIFEST).is_file() else 0


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of a folder's files in order of name. A faithful copy has the same."""
    digest = hashlib.sha256()
    for file in files_of(path):
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def files_of(path: Path) -> list[Path]:
    """Those that count in its checksum."""
    return [file for file in (sorted(path.rglob("[!.]*")) if path.is_dir() else [path]) if file.is_file()]
