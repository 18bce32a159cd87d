"""The engines' replies on disk, in one SQLite file. docs/combine/outside-engines.md describes it for users."""

import hashlib
import json
import os
import sqlite3
import threading
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.io.user_cache import user_cache
from combo.options.shared import AnyPath

FORMAT_VERSION = 1
FILE_NAME = "replies.sqlite"
_SAVED_FIELDS = ("text", "score", "features", "token_scores", "alignment", "record", "derivation")
_LOCK_SECONDS = 60


def cache_file(cache: bool | AnyPath) -> Path | None:
    """True stands for the user's own folder, and False for none."""
    folder = user_cache() if cache is True else cache
    return Path(folder).expanduser() / FILE_NAME if folder else None


def digest(*parts: object) -> bytes:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).digest()


class Cache:
    """Any number of threads and runs may share one. With no path, it lasts as long as this object.

    It keeps SQLite's rollback journal, since the faster write-ahead log is not safe on a network drive.
    """

    def __init__(self, path: Path | None) -> None:
        self._name = f"the cache {path}" if path else "a temporary file for the engines' replies"
        self._lock = threading.Lock()
        with self._guard():
            if path:
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = database = sqlite3.connect(path or "", _LOCK_SECONDS, check_same_thread=False)
            weakref.finalize(self, _close, database, self._lock, os.getpid())
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if not version:
                database.executescript(
                    "BEGIN IMMEDIATE; CREATE TABLE IF NOT EXISTS replies (key BLOB PRIMARY KEY, reply TEXT);"
                    f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
                )
        if version > FORMAT_VERSION:
            raise ComboError(
                f"{self._name} has format version {version}, and this Combo reads up to {FORMAT_VERSION}. "
                "Upgrade Combo, or name another folder with --cache."
            )

    def __contains__(self, key: bytes) -> bool:
        with self._guard():
            return bool(self._database.execute("SELECT 1 FROM replies WHERE key = ?", (key,)).fetchall())

    def get(self, key: bytes, system: str) -> list[Hypothesis]:
        """Empty if there is no such reply."""
        with self._guard():
            rows = self._database.execute("SELECT reply FROM replies WHERE key = ?", (key,)).fetchall()
            saved = json.loads(rows[0][0]) if rows else []
            hypotheses = [Hypothesis(system=system, rank=rank, **each) for rank, each in enumerate(saved)]
        for each in hypotheses:
            each.token_scores = tuple(each.token_scores) if each.token_scores else None
            each.alignment = tuple((i, j) for i, j in each.alignment) if each.alignment else None
        return hypotheses

    def put(self, replies: Mapping[bytes, Sequence[Hypothesis]]) -> None:
        """All are on disk when this returns. The first reply stays, so what a run has read never changes."""
        rows = [
            (key, json.dumps(list(map(_saved, reply)), default=lambda number: number.item()))
            for key, reply in replies.items()
        ]
        with self._guard(), self._database as database:
            database.executemany("INSERT OR IGNORE INTO replies VALUES (?, ?)", rows)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.OperationalError, OSError) as error:
            cause = getattr(error, "strerror", error)
            raise ComboError(f"cannot use {self._name}: {cause}. Name another folder with --cache.") from None
        except (sqlite3.DatabaseError, ValueError, TypeError) as error:
            raise ComboError(f"{self._name} is damaged ({error}). Delete it, or pass --no-cache.") from None


def _saved(hypothesis: Hypothesis) -> dict[str, object]:
    values = {name: getattr(hypothesis, name) for name in _SAVED_FIELDS} | {
        "features": dict(hypothesis.features)
    }
    return {name: value for name, value in values.items() if value is not None and value != {}}


def _close(database: sqlite3.Connection, lock: threading.Lock, owner: int) -> None:
    if os.getpid() == owner:
        with lock:
            database.close()
