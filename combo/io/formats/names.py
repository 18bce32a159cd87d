"""From SYSTEM arguments to files, and from files to systems' names."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.core.plugins.spec import Spec
from combo.io.binary import COMPRESSED_SUFFIXES
from combo.io.formats.options import EXTENSIONS
from combo.io.formats.part import UNNAMED, check_system_count
from combo.io.formats.protocol import Format, added_formats
from combo.options.shared import AnyPath

_LITTER = {"thumbs.db", "desktop.ini"}


class SystemFile(NamedTuple):
    path: str
    name: str | None = None
    """What the user called it."""
    stem: str = ""


def system_files(
    arguments: Sequence[AnyPath], others: Iterable[AnyPath], format: str | Spec | None = None
) -> list[SystemFile]:
    """The files meant. Those of a folder leave out `others`, the source and the references."""
    taken = {os.path.realpath(path) for path in others}
    files = []
    for argument in arguments:
        path, name = os.fspath(argument), None
        if isinstance(argument, str) and "=" in path and not os.path.lexists(path):
            name, path = path.split("=", 1)
            if not name or not path:
                raise ComboError(f"'{argument}' is not a file, nor of the form name=file.")
        if path != "-" and os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on an over-long name)
            inside = [file for file in visible_files(path) if os.path.realpath(file) not in taken]
            if not inside:
                raise ComboError(f"the folder {path} holds no system's file. Folders inside it are not read.")
            for file in inside:
                own = stem(file, format)
                files.append(SystemFile(str(file), name and f"{name}/{own}", own))
        else:
            files.append(SystemFile(path, name, stem(path, format)))
    check_system_count(len(files), "the input")
    return files


def visible_files(folder: str) -> list[Path]:
    try:
        return sorted(
            file
            for file in Path(folder).iterdir()
            if not (file.name.startswith((".", "~$")) or file.name.lower() in _LITTER or file.is_dir())
        )
    except OSError as error:
        raise ComboError(f"cannot read the folder {folder}: {error.strerror}.") from None


def _uncompressed(path: AnyPath) -> Path:
    file = Path(path)
    return Path(file.stem) if file.suffix.lower() in COMPRESSED_SUFFIXES else file


def extension(path: AnyPath) -> str:
    return _uncompressed(path).suffix.lower()


def stem(path: AnyPath, format: str | Spec | None = None) -> str:
    """A file's name without an extension of `format` or of any installed format."""
    if path == "-":
        return "stdin"
    file = _uncompressed(path)
    formats = [*added_formats(), Format.of(format or "text", "input format")]
    known = EXTENSIONS.union(*(each.extensions for each in formats))
    return file.stem if file.suffix.lower() in known else file.name


def name_systems(files: Sequence[tuple[SystemFile, Sequence[str]]]) -> list[dict[str, str]]:
    """For each file and the systems in it, their names in the corpus: the shortest that tell them apart."""
    systems = [(place, own) for place, (_, owns) in enumerate(files) for own in owns]
    choices = [_choices(files[place][0], own, len(files[place][1]) == 1) for place, own in systems]
    given = Counter(file.name for file, owns in files if file.name and len(owns) == 1)
    if twice := [name for name, count in given.items() if count > 1]:
        raise ComboError(f"two systems are named '{twice[0]}'. Give each its own name, as name=file.")

    # Copies of one file can never be told apart by their paths, so they move through the choices as one.
    levels = dict.fromkeys(choices, 0)
    while True:
        counts = Counter(options[level] for options, level in levels.items())
        clashing = [o for o, level in levels.items() if counts[o[level]] > 1 and level + 1 < len(o)]
        if not clashing:
            break
        for options in clashing:
            levels[options] += 1

    names: list[dict[str, str]] = [{} for _ in files]
    wanted = {options[level] for options, level in levels.items()}
    used: set[str] = set()
    for options, (place, own) in sorted(zip(choices, systems, strict=True)):
        # A file's name may not be valid text.
        name = base = options[levels[options]].encode(errors="replace").decode()
        copy = 1
        while name in used or (copy > 1 and name in wanted):
            copy += 1
            name = f"{base}#{copy}"
        used.add(name)
        names[place][own] = name
    return names


def repeated_name(name: str) -> str:
    """Without the number that `name_systems` adds for a file that is given again."""
    return re.sub(r"#\d+$", "", name)


def _choices(file: SystemFile, own: str, alone: bool) -> tuple[str, ...]:
    """Ever longer names for a system."""
    if file.name:
        return (file.name if alone or own == UNNAMED else f"{file.name}/{own}",)
    path = Path(os.path.abspath(file.path))  # noqa: PTH100 (resolving would swap a link's name for its target's)
    folders = path.parent.parts[1:]
    # One telling folder is tried before several, so that de/tune/out and de/test/out both become de/out.
    singly = [(), *((folder,) for folder in reversed(folders))]
    names = [
        "/".join([*parts, file.stem])
        for parts in (*singly, *(folders[-n:] for n in range(2, len(folders) + 1)))
    ]
    if own == UNNAMED:
        return (*names, path.name, str(path))
    return (own, *(name if alone else f"{name}/{own}" for name in [*names, path.name]))
