"""A task, packed for a process that shares nothing with this one but storage."""

import io
import pickle
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from combo.base.errors import ComboError
from combo.io.changes import Stamp, checksum, stamp_of
from combo.io.folder import MANIFEST
from combo.io.workers.protocol import Task

T = TypeVar("T")

_origins: WeakKeyDictionary[Any, tuple[Callable[[Path], Any], Path, Stamp | None]] = WeakKeyDictionary()


def travels_as_path(model: T, load: Callable[[Path], T], folder: Path) -> T:
    """The model, which workers will get from load(folder) for as long as that folder stays as it is."""
    _origins[model] = load, folder.absolute(), stamp_of(folder)
    return model


def pack(task: Task) -> bytes:
    """Every path in the task is made absolute, and noted for `unpack` to check."""
    body = io.BytesIO()
    packer = _Packer(body)
    try:
        packer.dump(task)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise ComboError(
            f"this work cannot be sent to a worker ({error}). A plugin must pickle: check it with combo.testing."
        ) from error
    temporary = Path(tempfile.gettempdir())
    files = {
        str(path): (mark, _is_scratch(path, temporary)) for path in packer.paths if (mark := _mark(path))
    }
    return pickle.dumps((files, body.getvalue()))


def unpack(parcel: bytes, worker: str) -> Task:
    """`worker` is what errors call this process."""
    files, body = pickle.loads(parcel)
    for name, (mark, scratch) in sorted(files.items()):
        if (own := _mark(Path(name))) != mark:
            problem = f"has another version of {name}" if own else f"cannot find {name}"
            remedy = "Set TMPDIR to a folder on" if scratch else "Put it on"
            raise ComboError(f"{worker} {problem}. {remedy} storage that all share under the same path.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The client opened the same models, and has warned of them.
            return pickle.loads(body)
    except (ComboError, OSError) as error:
        raise ComboError(f"{worker} cannot open a model, which must be on shared storage: {error}") from error
    except (ImportError, AttributeError) as error:
        raise ComboError(
            f"{worker} lacks code that this work needs ({error}). Install the same plugins and extras there."
        ) from error


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.paths: set[Path] = set()
        self._origins = {id(model): origin for model, origin in _origins.items()}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Path):
            self.paths.add(value.absolute())
            return Path, (str(value.absolute()),)
        if id(value) in self._origins:
            load, folder, stamp = self._origins[id(value)]
            if stamp_of(folder) == stamp:
                return load, (folder,)
        return NotImplemented


def _mark(path: Path) -> str | None:
    """Cheap, and the same for a faithful copy on another disk. None if there is nothing to read."""
    try:
        if (path / MANIFEST).is_file():
            return checksum(path / MANIFEST)
        return "folder" if path.is_dir() else f"{Stamp.of(path).size} bytes"
    except OSError:
        return None


def _is_scratch(path: PurePath, temporary: Path) -> bool:
    return path.is_relative_to(temporary) and str(path.relative_to(temporary)).startswith("combo-")
