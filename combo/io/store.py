"""The folder of a saved model of any kind: `model.json` beside plain data. See docs/reference/models.md."""

import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combo.base.errors import ComboError
from combo.io.changes import checksum
from combo.io.folder import MANIFEST, check_folder, open_folder
from combo.options.shared import AnyPath

FORMAT_VERSION = 1
_MAKERS = {
    "combination": "tune",
    "engine": "train",
    "alignment": "align train",
    "quality estimation": "qe train",
}
"""The other kinds are named after their commands."""


@dataclass(frozen=True)
class Draft:
    """A model being written. Put its files in `folder`, and its settings in `manifest`."""

    folder: Path
    manifest: dict[str, Any] = field(default_factory=dict)

    def add_arrays(self, name: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        # Written by hand because np.savez stamps the time on each entry, and equal models should be equal files.
        with zipfile.ZipFile(self.folder / name, "w") as archive:
            for key, array in arrays.items():
                with archive.open(zipfile.ZipInfo(f"{key}.npy"), "w", force_zip64=True) as entry:
                    np.save(entry, array, allow_pickle=False)

    def publish(self, kind: str) -> None:
        """Write the manifest as it stands, so that the draft opens as a model."""
        files = sorted(file.name for file in self.folder.iterdir() if file.name != MANIFEST)
        manifest = {"format": FORMAT_VERSION, "kind": kind, "files": files, **self.manifest}
        text = json.dumps(manifest, indent=2, allow_nan=False)
        (self.folder / MANIFEST).write_text(f"{text}\n", encoding="utf-8")

    def pointer(self, path: Path) -> dict[str, str]:
        """How the manifest names a file or folder outside the model."""
        return {"path": Path(os.path.relpath(path, self.folder)).as_posix(), "sha256": checksum(path)}


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Mapping[str, Any]

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        with np.load(self.file(name), allow_pickle=False) as archive:
            return dict(archive)

    def file(self, name: str) -> Path:
        """One of the model's own files."""
        if Path(name).name != name:
            raise ValueError(f"'{name}' is outside the folder")
        return self.folder / name

    def follow(self, pointer: Mapping[str, str], remedy: str = "Put it back, or tune again.") -> Path:
        """The outside file that a pointer names, once it is known to be unchanged."""
        path = Path(os.path.normpath(self.folder.resolve() / pointer["path"]))
        if not (path.is_file() or path.is_dir()):
            raise ComboError(f"the model {self.folder} needs {path}, which is not there. {remedy}")
        if checksum(path) != pointer["sha256"]:
            raise ComboError(f"{path} has changed since the model {self.folder} was made. {remedy}")
        return path


def check_destination(path: AnyPath) -> None:
    """Refuse, before long work starts, a place where a model could not be saved or would destroy something."""
    target = check_folder(path)
    if not target.exists():
        return
    if not target.is_dir():
        raise ComboError(f"{path} is a file, but a model is a folder. Name a new one with -o.")
    try:
        manifest = _read_manifest(target)
        ours = {MANIFEST, *manifest["files"]}
    except (ComboError, LookupError, TypeError):
        ours = set()
    for file in sorted(target.iterdir()):
        if file.name not in ours and file.name != ".DS_Store":
            raise ComboError(
                f"the folder {path} holds {file.name}, which is no part of a model, so it is left alone. "
                "Name a new or empty folder with -o."
            )


@contextmanager
def write_model(path: AnyPath, kind: str) -> Iterator[Draft]:
    check_destination(path)
    with open_folder(path) as folder:
        draft = Draft(folder)
        yield draft
        draft.publish(kind)


@contextmanager
def read_model(path: AnyPath, *kinds: str) -> Iterator[Stored]:
    """Inside the block, a missing key, a wrong type or an unreadable file is reported as damage to the model."""
    folder = Path(path).parent if Path(path).name == MANIFEST else Path(path)
    manifest = _read_manifest(folder)
    if manifest["format"] > FORMAT_VERSION:
        raise ComboError(
            f"the model {folder} has format version {manifest['format']}, and this Combo reads up to "
            f"{FORMAT_VERSION}. Upgrade Combo."
        )
    if manifest["kind"] not in kinds:
        given, *wanted = (f"`combo {_MAKERS.get(str(kind), kind)}`" for kind in (manifest["kind"], *kinds))
        raise ComboError(f"{folder} is a model from {given}. Give one from {' or '.join(wanted)}.")
    try:
        yield Stored(folder, manifest)
    except ComboError:
        raise
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OSError,
        EOFError,
        zipfile.BadZipFile,
    ) as error:
        raise _damaged(folder, f"{type(error).__name__}: {error}") from error


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        problem = f"it has no {MANIFEST}" if folder.exists() else "there is no such folder"
        raise ComboError(f"{folder} is not a model: {problem}. Give the folder that training wrote with -o.")
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (ValueError, RecursionError) as error:
        raise _damaged(folder, f"{MANIFEST}: {error}") from error
    if not (isinstance(manifest, dict) and isinstance(manifest.get("format"), int) and "kind" in manifest):
        raise _damaged(folder, f"{MANIFEST} states no format version or no kind")
    return manifest


def _damaged(folder: Path, cause: str) -> ComboError:
    return ComboError(f"the model {folder} is damaged ({cause}). Restore it from a copy, or make it again.")
