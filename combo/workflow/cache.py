"""What a pipeline's tasks have made. docs/reference/pipelines.md describes the layout."""

import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.io.output import open_output, write_errors
from combo.workflow.digests import Digests

FORMAT_VERSION = 1
FOLDER = ".cache"
_INDEX = "index.json"
_DIGITS = 32
_OUTPUT = re.compile(rf"[0-9a-f]{{{_DIGITS}}}")


class Cache:
    """Anyone may read it. It is written only inside `held`, and each change is one rename."""

    def __init__(self, results: Path) -> None:
        self.folder = results / FOLDER
        self._read()

    def _read(self) -> None:
        path = self.folder / _INDEX
        empty = {"format": FORMAT_VERSION, "tasks": {}, "latest": {}, "files": {}}
        try:
            index: Any = json.loads(path.read_bytes()) if path.exists() else empty
            if (version := index["format"]) <= FORMAT_VERSION and not _is_sound(index):
                raise ValueError("an entry has the wrong shape")
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise ComboError(
                f"{path} is damaged ({error}). Delete it, and every step will run again."
            ) from None
        if version > FORMAT_VERSION:
            raise ComboError(
                f"the cache {self.folder} has format version {version}, and this Combo reads up to "
                f"{FORMAT_VERSION}. Upgrade Combo, or name another folder with -o."
            )
        self._index = index
        self._saved = json.dumps(index)
        self.tasks: dict[str, dict[str, Any]] = index["tasks"]
        self.latest: dict[str, dict[str, str]] = index["latest"]
        """For each task's name, what it was last made from. It serves only to say why a task runs."""
        self.digest = Digests(index["files"])

    @contextmanager
    def held(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """Waits for any other run. The system lifts the lock when its process ends, however it ends."""
        import fcntl

        with write_errors(str(self.folder)):
            (self.folder / "outputs").mkdir(parents=True, exist_ok=True)
            lock = (self.folder / "lock").open("w")
        with lock:
            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                on_wait()
                fcntl.lockf(lock, fcntl.LOCK_EX)
            self._read()
            try:
                yield
            finally:
                shutil.rmtree(self.folder / "drafts", ignore_errors=True)

    def find(self, key: str) -> tuple[Path | None, str | None]:
        """A task's files, or else why those that it once made will not do."""
        if (entry := self.tasks.get(key)) is None:
            return None, None
        if not entry["finished"]:
            return None, "some segments were left empty or unjudged"
        folder = self.folder / "outputs" / entry["output"]
        return (folder, None) if self._is_whole(folder) else (None, "its files were changed or removed")

    def draft(self) -> Path:
        """As deep as the outputs, so that a model's relative paths hold when it moves there."""
        shutil.rmtree(self.folder / "drafts", ignore_errors=True)
        folder = self.folder / "drafts" / os.urandom(6).hex()
        with write_errors(str(folder)):
            folder.mkdir(parents=True)
        return folder

    def keep(self, key: str, draft: Path, finished: bool) -> Path:
        """Outputs are named by their content, so what points to one holds when it comes out the same again."""
        folder = self.folder / "outputs" / Digests({})(draft)[:_DIGITS]
        if not self._is_whole(folder):
            shutil.rmtree(folder, ignore_errors=True)
            with write_errors(str(folder)):
                draft.rename(folder)
        self.tasks[key] = {"output": folder.name, "finished": finished}
        return folder

    def save(self) -> None:
        if (text := json.dumps(self._index)) != self._saved:
            with open_output(self.folder / _INDEX) as out:
                out.write(text + "\n")
            self._saved = text

    def prune(self, keys: Collection[str], names: Collection[str]) -> None:
        """Forget every other task."""
        for table, wanted in ((self.tasks, keys), (self.latest, names), (self.digest.known, ())):
            for key in table.keys() - set(wanted):
                del table[key]
        self.save()
        used = {entry["output"] for entry in self.tasks.values()}
        for folder in list((self.folder / "outputs").iterdir()):
            if _OUTPUT.fullmatch(folder.name) and folder.name not in used:
                shutil.rmtree(folder)

    def _is_whole(self, folder: Path) -> bool:
        return folder.is_dir() and self.digest(folder)[:_DIGITS] == folder.name


def _is_sound(index: Any) -> bool:
    return (
        all(_OUTPUT.fullmatch(each["output"]) and "finished" in each for each in index["tasks"].values())
        and all(isinstance(each, dict) for each in index["latest"].values())
        and all(isinstance(each, list) for each in index["files"].values())
    )
