"""Calling a tuner on standardised columns, so that its settings suit any features."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError, warn
from combo.core.metrics import Metric
from combo.core.plugins.protocols import Tuner
from combo.core.pool import Pool
from combo.flow.tuning.lists import Listing, stacked

_CONSTANT = 1e-9
_CONTENDERS = 8
"""Spreads are measured among this many of each list's best, since the choice is made among those."""
_LEAST_SPREAD = 0.3
"""Of a column's spread over whole lists. It may hardly differ among the best, and still must not run wild."""
_SPARSE_VALUE = 1.0
"""What a tuner sees where a sparse feature is 1. Scaled by its own spread, a rare one would run wild."""


def optimize(
    lists: Sequence[Listing],
    metric: Metric,
    tuner: Tuner,
    start: Vector,
    seed: Sequence[int],
    contenders: int = _CONTENDERS,
) -> Vector:
    """Weights on the scale of `start`. A column that never differs within a list keeps its starting weight.

    Any entries of `start` past the lists' dense columns are for the sparse ones, and must be 0.
    """
    start, sparse_start = np.split(start, [lists[0].features.shape[1]])
    centred = [_centred(each.features) for each in lists]
    leading = [_centred(rows[np.argsort(-(rows @ start), kind="stable")[:contenders]]) for rows in centred]
    spreads = np.maximum(_column_spreads(leading), _LEAST_SPREAD * _column_spreads(centred))
    varied = spreads > _CONSTANT
    if not varied.any():
        return np.append(start, sparse_start)
    standard = [rows[:, varied] / spreads[varied] for rows in centred]
    pool = Pool.of(standard, [each.statistics for each in lists], metric)
    scale = _score_spread(leading, start) or 1.0
    origin = start[varied] * spreads[varied] / scale
    if len(sparse_start) and not getattr(tuner, "sparse", False):
        warn(
            "this tuner cannot tune sparse features, so they go unused. Choose risk, mira or pro with --tuner."
        )
    elif any(each.sparse is not None for each in lists):
        pool = _with_sparse(pool, lists, len(sparse_start))
        origin = np.append(origin, sparse_start)
    found = np.asarray(tuner(pool, origin, np.random.default_rng(seed)), dtype=float)
    if found.shape != origin.shape or not np.isfinite(found).all():
        raise ComboError("the tuner did not give a finite weight for each column. Try another with --tuner.")
    dense, sparse = np.split(found, [varied.sum()])
    weights = np.zeros(len(start))
    weights[varied] = dense / spreads[varied]
    factor = scale / (_score_spread(leading, weights) or 1.0)
    return np.append(
        np.where(varied, weights * factor, start),
        sparse * _SPARSE_VALUE * factor if len(sparse) else sparse_start,
    )


def _with_sparse(pool: Pool, lists: Sequence[Listing], width: int) -> Pool:
    """Each row is taken relative to its list's first, which cancels most of its entries."""
    from scipy.sparse import csr_array, hstack

    rows = stacked(lists, width)
    relative = (rows - rows[pool.offsets[pool.owners]]).astype(float) * _SPARSE_VALUE
    return replace(pool, features=csr_array(hstack([csr_array(pool.features), relative], format="csr")))


def _centred(rows: Matrix) -> Matrix:
    return rows - rows.mean(axis=0)


def _column_spreads(lists: Sequence[Matrix]) -> Vector:
    return np.sqrt(np.mean([np.mean(rows**2, axis=0) for rows in lists], axis=0))


def _score_spread(lists: Sequence[Matrix], weights: Vector) -> float:
    """The standard deviation of the scores in a typical list; a few heavy penalties hardly move it."""
    squares = np.array([np.mean((rows @ weights) ** 2) for rows in lists])
    varied = squares[squares > _CONSTANT**2]
    return float(np.sqrt(np.median(varied))) if len(varied) else 0.0
