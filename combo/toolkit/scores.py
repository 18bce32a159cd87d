"""The files of scores that outside metrics write, whatever their form."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError, listing
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.lines import Lines
from combo.io.ratings import Ratings, read_ratings
from combo.io.scored_texts import holds_json, read_scored_texts
from combo.io.system_scores import read_system_scores


def read_scores(path: str | Path, systems: Sequence[str]) -> Callable[[str, str], float] | Matrix:
    """From JSON or an MQM table, score(source, text). From a file for each system, [line, system].

    NaN is a missing score.
    """
    full = Path(path).expanduser()
    if not full.is_dir() and holds_json(lines := Lines(full, None, MAX_RECORD_CHARACTERS)):
        return read_scored_texts(lines)
    if full.is_file() and (ratings := read_ratings(full)):
        return partial(_look_up, ratings)
    columns = read_system_scores(full, systems)
    size = min(map(len, columns.values()))
    if not all(np.isnan(column[size:]).all() for column in columns.values()):
        counts = listing(f"{system} has {len(column):,}" for system, column in columns.items())
        raise ComboError(f"the files in {path} have different numbers of lines: {counts}.")
    return np.column_stack([column[:size] for column in columns.values()])


def _look_up(ratings: Ratings, source: str, text: str) -> float:
    score = ratings.score(source, text)
    return np.nan if score is None else score
