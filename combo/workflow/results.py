"""The folder that users look in: for each step, links to its files in the cache."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from combo.base.errors import ComboError
from combo.io.output import temporary_name, write_errors
from combo.workflow.cache import FOLDER
from combo.workflow.tasks import Task

_INTO_CACHE = f"../{FOLDER}/outputs/"


def check_results(folder: Path) -> None:
    """Refuse a folder that is someone else's."""
    remedy = "Name a new or empty folder with -o."
    with write_errors(str(folder)):
        if folder.exists() and not folder.is_dir():
            raise ComboError(f"{folder} is a file, but results go to a folder. {remedy}")
        found = sorted(folder.glob("[!.]*"))
        if found and not (folder / FOLDER / "lock").exists() and not all(map(_holds_only_links, found)):
            raise ComboError(f"{folder} holds files that no pipeline made, so it is left alone. {remedy}")


def names_of(results: Path, task: Task, output: Path) -> dict[Path, Path]:
    """For each of a task's files, its place among the results."""
    return {
        file: results / task.place.name / (file.name if task.data is None else task.data + file.suffix)
        for file in sorted(output.glob("[!.]*"))
    }


def publish(results: Path, task: Task, output: Path) -> None:
    for file, link in names_of(results, task, output).items():
        target = Path(_INTO_CACHE, output.name, file.name)
        if os.path.lexists(link) and not _is_ours(link):
            raise ComboError(f"{link} is not what the pipeline put there, so it is left alone. Move it away.")
        if not (link.is_symlink() and link.readlink() == target):
            with write_errors(str(link)):
                link.parent.mkdir(exist_ok=True)
                (draft := temporary_name(link)).symlink_to(target)
                draft.replace(link)


def remove_others(results: Path, kept: Collection[Path]) -> None:
    """The links of steps and sets that the pipeline no longer has."""
    for link in list(results.glob("[!.]*/*")):
        if link not in kept and _is_ours(link):
            link.unlink()
            with suppress(OSError):
                link.parent.rmdir()


def _is_ours(path: Path) -> bool:
    return path.is_symlink() and str(path.readlink()).startswith(_INTO_CACHE)


def _holds_only_links(path: Path) -> bool:
    return path.is_dir() and all(map(_is_ours, path.iterdir()))
