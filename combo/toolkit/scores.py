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
    if by_text := scores_by_text(full):
        return by_text
    columns = read_system_scores(full, systems)
    size = min(map(len, columns.values()))
    if not all(np.isnan(column[size:]).all() for column in columns.values()):
        counts = listing(f"{system} has {len(column):,}" for system, column in columns.items())
        raise ComboError(f"the files in {path} have different numbers of lines: {counts}.")
    return np.column_stack([column[:size] for column in columns.values()])


def scores_by_text(path: Path) -> Callable[[str, str], float] | None:
    """None for a folder, or a file of numbers."""
    if not path.is_dir() and holds_json(lines := Lines(path, None, MAX_RECORD_CHARACTERS)):
        return read_scored_texts(lines)
    if path.is_file() and (ratings := read_ratings(path)):
        return partial(_look_up, ratings)
    return None


def _look_up(ratings: Ratings, source: str, text: str) -> float:
    score = ratings.score(source, text)
    return np.nan if score is None else score
