"""The files of scores that outside metrics write, whatever their form."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError, listing
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.lines import Lines
from combo.io.scored_texts import holds_json, read_scored_texts, text_key
from combo.io.system_scores import read_system_scores


def read_scores(path: str | Path, systems: Sequence[str]) -> Callable[[str, str], float] | Matrix:
    """From JSON, score(source, text). From a file for each system, [line, system]. NaN is a missing score."""
    full = Path(path).expanduser()
    if not full.is_dir() and holds_json(lines := Lines(full, None, MAX_RECORD_CHARACTERS)):
        return partial(_look_up, read_scored_texts(lines))
    columns = read_system_scores(full, systems)
    size = min(map(len, columns.values()))
    if not all(np.isnan(column[size:]).all() for column in columns.values()):
        counts = listing(f"{system} has {len(column):,}" for system, column in columns.items())
        raise ComboError(f"the files in {path} have different numbers of lines: {counts}.")
    return np.column_stack([column[:size] for column in columns.values()])


def _look_up(scores: dict[bytes, float], source: str, text: str) -> float:
    return scores.get(text_key(source, text), np.nan)
