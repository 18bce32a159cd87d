"""Grouping and ordering more records than should be held in memory."""

import os
import pickle
import sqlite3
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from typing import Generic, TypeVar

from combo.base.errors import ComboError

T = TypeVar("T")
Key = int | str


class Shelf(Generic[T]):
    """Records filed by key in a nameless temporary database, which goes with the process that made it."""

    def __init__(self, records: Iterable[tuple[Key, T]]) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, _close, self._database, os.getpid())
        with _disk_errors(), self._database as database:
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("CREATE TABLE records (key, record)")
            pickled = ((key, pickle.dumps(record)) for key, record in records)
            database.executemany("INSERT INTO records VALUES (?, ?)", pickled)
            database.execute("CREATE INDEX by_key ON records (key)")
            database.execute("CREATE TABLE keys AS SELECT key FROM records GROUP BY key ORDER BY min(rowid)")
            self.record_count: int = database.execute("SELECT count(*) FROM records").fetchone()[0]
            self.key_count: int = database.execute("SELECT count(*) FROM keys").fetchone()[0]

    def __getitem__(self, key: Key) -> list[T]:
        rows = self._database.execute("SELECT record FROM records WHERE key = ? ORDER BY rowid", (key,))
        return [pickle.loads(record) for (record,) in rows]

    def by_key(self) -> Iterator[T]:
        """All records, sorted by key and otherwise in the order they came."""
        for (record,) in self._database.execute("SELECT record FROM records ORDER BY key, rowid"):
            yield pickle.loads(record)

    def groups(self) -> Iterator[list[T]]:
        """The records of each key, with the keys in the order they first came."""
        query = (
            "SELECT key, record FROM keys CROSS JOIN records USING (key) ORDER BY keys.rowid, records.rowid"
        )
        for _, rows in groupby(self._database.execute(query), itemgetter(0)):
            yield [pickle.loads(record) for _, record in rows]


def label_key(document: str | None, id: str | None) -> str:
    return ascii((document, id))


def _close(database: sqlite3.Connection, owner: int) -> None:
    if os.getpid() == owner:
        database.close()


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise ComboError(
            f"cannot sort the input in a temporary file: {error}. Set TMPDIR to a folder with room for it."
        ) from None
