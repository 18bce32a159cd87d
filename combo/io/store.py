"""The folder of a saved model of any kind: `model.json` beside plain data. See docs/reference/models.md."""

import json
import math
import os
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combo.base.errors import ComboError
from combo.io.checksums import remembered_checksum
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
_DAMAGE = (
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError),
    *(OSError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error),
    *(SyntaxError, tokenize.TokenError),  # of the header of a .npy file
)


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
        checksums = {name: remembered_checksum(self.folder / name) for name in files}
        manifest = {"format": FORMAT_VERSION, "kind": kind, "files": files, "checksums": checksums}
        text = json.dumps({**manifest, **self.manifest}, indent=2, allow_nan=False)
        (self.folder / MANIFEST).write_text(f"{text}\n", encoding="utf-8")

    def pointer(self, path: Path) -> dict[str, str]:
        """How the manifest names a file or folder outside the model."""
        relative = Path(os.path.relpath(path, self.folder)).as_posix()
        return {"path": relative, "sha256": remembered_checksum(path)}


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Mapping[str, Any]

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        with np.load(self.file(name), allow_pickle=False) as archive:
            return dict(archive)

    @property
    def has_checksums(self) -> bool:
        return "checksums" in self.manifest

    def file(self, name: str) -> Path:
        """One of the model's own files or folders, once it is known to be inside it and unchanged."""
        with self.reading():
            path = _own(self.folder, name)
            if not path.exists():
                raise _damaged(self.folder, f"{name} is missing")
            if self.has_checksums and name not in self.manifest["checksums"]:
                raise _damaged(self.folder, f"{name} has no checksum")
            if self.has_checksums and remembered_checksum(path) != self.manifest["checksums"][name]:
                raise _damaged(self.folder, f"{name} has changed since it was made")
        return path

    def follow(self, pointer: Mapping[str, str], remedy: str = "Put it back, or tune again.") -> Path:
        """The outside file that a pointer names, once it is known to be unchanged."""
        with self.reading():
            home, name = self.folder.resolve(), pointer["path"]
            path = Path(os.path.normpath(home / name))
            if Path(name).anchor or home.is_relative_to(path) or "sha256" not in pointer:
                raise _damaged(self.folder, f"'{name}' is not a file's relative path with its checksum")
            if not (path.is_file() or path.is_dir()):
                raise ComboError(f"the model {self.folder} needs {path}, which is not there. {remedy}")
            if remembered_checksum(path) != pointer["sha256"]:
                raise ComboError(f"{path} has changed since the model {self.folder} was made. {remedy}")
        return path

    def verify(self) -> None:
        """A model with no checksums may lack a file, as long as it is not asked for."""
        for name in names_in(self.manifest["files"]):
            if self.has_checksums:
                self.file(name)
            else:
                _own(self.folder, name)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Inside the block, a missing key, a wrong type or an unreadable file is reported as damage to the model."""
        try:
            yield
        except ComboError:
            raise
        except _DAMAGE as error:
            raise _damaged(self.folder, f"{type(error).__name__}: {error}") from error


def names_in(saved: object) -> tuple[str, ...]:
    """A manifest's list of names. Anything else is damage."""
    if not (isinstance(saved, list) and all(isinstance(name, str) for name in saved)):
        raise TypeError(f"{saved!r:.80} is not a list of names")
    return tuple(saved)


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
def read_model(path: AnyPath, *kinds: str, lazy: bool = False) -> Iterator[Stored]:
    """The block runs under `Stored.reading`. With `lazy`, a file is verified only when it is asked for."""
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
    stored = Stored(folder, manifest)
    with stored.reading():
        if not lazy:
            stored.verify()
        yield stored


def _own(folder: Path, name: str) -> Path:
    """The path of a name in the manifest, if nothing there leads out of the folder. That may itself be a link."""
    if name in ("", "..") or Path(name).name != name:
        raise _damaged(folder, f"it names '{name}', which is outside its folder")
    path, home = folder / name, os.path.realpath(folder)
    for each in chain([path], path.rglob("*")):
        inside = each.relative_to(folder)
        if each.is_symlink() and not Path(os.path.realpath(each)).is_relative_to(home):
            raise ComboError(
                f"the model {folder} is refused: {inside} is a link to {each.readlink()}, outside it. "
                "If that file is meant to be part of the model, put a copy in the link's place."
            )
        if each.exists() and not each.is_file() and (each.is_symlink() or not each.is_dir()):
            raise _damaged(folder, f"{inside} is not a plain file")
    return path


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        problem = f"it has no {MANIFEST}" if folder.exists() else "there is no such folder"
        raise ComboError(f"{folder} is not a model: {problem}. Give the folder that training wrote with -o.")
    data = _own(folder, MANIFEST).read_bytes()
    try:
        manifest = json.loads(data, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise _damaged(folder, f"{MANIFEST}: {error}") from error
    if not (isinstance(manifest, dict) and isinstance(manifest.get("format"), int) and "kind" in manifest):
        raise _damaged(folder, f"{MANIFEST} states no format version or no kind")
    return manifest


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return number


def _damaged(folder: Path, cause: str) -> ComboError:
    return ComboError(f"the model {folder} is damaged ({cause}). Restore it from a copy, or make it again.")
