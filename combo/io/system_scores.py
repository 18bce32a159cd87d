"""A folder of scores: for each system a file of that name, with a number or a blank for each segment."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import ComboError, listing, warn
from combo.io.fields import Field
from combo.io.formats.names import stem, visible_files
from combo.io.lines import Lines
from combo.options.shared import AnyPath


def read_system_scores(
    folder: AnyPath, systems: Sequence[str], encoding: str | None = None, first: int | None = None
) -> dict[str, Vector]:
    """NaN stands for a blank. The files of other systems are not read."""
    if Path(folder).is_file() and len(systems) == 1:
        return {systems[0]: _read(Lines(folder, encoding), first)}
    if not Path(folder).is_dir():
        raise ComboError(
            f"{folder} is not a folder. Give one with a file of scores for each system, or an MQM table."
        )
    files = visible_files(str(folder))
    found = {system: score_files_of(files, system) for system in systems}
    if missing := [system for system in systems if not found[system]]:
        raise ComboError(
            f"{folder} has no scores for {listing(missing)}; it holds {listing(f.name for f in files) or 'nothing'}. "
            f"Name each file after its system, as in {missing[0]}.txt, or name the systems with name=file."
        )
    for system, own in found.items():
        if len(own) > 1:
            raise ComboError(f"{listing(map(str, own))} could each be the scores of {system}. Keep one.")
        if twins := [other for other in systems if other != system and found[other] == own]:
            raise ComboError(
                f"{own[0]} would be the scores of both {system} and {twins[0]}. Give each system its own file."
            )
    return {system: _read(Lines(own[0], encoding), first) for system, own in found.items()}


def score_files_of(files: Sequence[Path], system: str) -> list[Path]:
    return [file for file in files if stem(file) == system] or [
        file for file in files if Path(stem(file)).stem == system
    ]


def _read(lines: Lines, first: int | None) -> Vector:
    numbers = Field(lines.name, lambda: enumerate(islice(lines, first), 1)).numbers()
    return np.fromiter((np.nan if number is None else number for number in numbers), float)


def warn_of_other_order(folder: AnyPath, reordered: Sequence[str]) -> None:
    """Scores have no ids to be joined by."""
    if reordered:
        warn(
            f"the segments of {listing(reordered)} were put in the order of the other files, but the scores in "
            f"{folder} go by line. They must be in the order that `combo convert` writes; if they follow each "
            "system's own file, they now belong to other segments."
        )
