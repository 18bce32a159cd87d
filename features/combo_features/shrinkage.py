"""A Bayesian regression on the differences within each segment, so that how hard a segment is plays no part."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from combo.toolkit import Indices, Matrix, Vector

_SCALES = (0.02, 0.05, 0.1, 0.3, 1.0, 3.0)
"""Times the dense columns' expected variances: from systems that are all alike, to ones that differ widely."""
_NOISE = 4 / 3
_NEGLIGIBLE = 0.01
_BEYOND_CHANCE = 6.0
"""In standard errors. Among thousands of tokens, hardly one seems to matter so much by chance."""


@dataclass(frozen=True)
class Design:
    """A row for each hypothesis."""

    dense: Matrix
    sparse: Any
    owners: Indices
    """Each row's segment."""
    groups: Indices
    """Each column's, the dense ones first."""

    @cached_property
    def sizes(self) -> Indices:
        return np.maximum(np.bincount(self.owners), 1)

    def means(self, values: Vector) -> Vector:
        """For each row, the mean over its segment."""
        return (np.bincount(self.owners, values) / self.sizes)[self.owners]

    def centred(self, values: Vector) -> Vector:
        return values - self.means(values)


def posterior_mean(design: Design, scores: Vector, guesses: Vector, variances: Vector) -> Vector:
    """Weights for what the scores, standardised, have beyond the guesses. `variances` has an entry for each group.

    How far the systems differ is not known, so the ridge solutions for several scales are averaged, each by its
    marginal likelihood. Thus a small difference is shrunk to nothing, and a clear one hardly at all.
    """
    from scipy.sparse import csr_array, hstack
    from scipy.sparse.linalg import LinearOperator, lsqr

    rows, owners = hstack([csr_array(design.dense), design.sparse], format="csr"), design.owners
    sums = csr_array((design.sizes[owners] ** -0.5, (owners, np.arange(len(owners))))) @ rows
    squares = rows.power(2).sum(axis=0) - sums.power(2).sum(axis=0)
    spreads = np.bincount(design.groups, squares, len(variances))
    deviations = np.sqrt(np.where(spreads > 1e-6, len(owners) * variances / np.maximum(spreads, 1e-6), 0))[
        design.groups
    ]
    residuals = _standardised(design, scores) - design.centred(guesses)
    width = design.dense.shape[1]
    deviations[width:] = np.hypot(deviations, _evident(residuals @ rows, squares))[width:]

    def solution(scale: float) -> Vector:
        units = np.append(deviations[:width] * scale**0.5, deviations[width:])
        operator = LinearOperator(
            rows.shape,
            lambda w: design.centred(rows @ (units * w)),
            lambda r: units * (design.centred(r) @ rows),
        )
        return units * lsqr(operator, residuals, _NOISE**0.5)[0]

    dense = np.column_stack([design.centred(column) for column in (design.dense * deviations[:width]).T])
    chances = _chances(dense, residuals)
    return np.sum(
        [chance * solution(scale) for scale, chance in zip(_SCALES, chances, strict=True) if chance], axis=0
    )


def _evident(products: Vector, squares: Vector) -> Vector:
    """For each column, the size of weight that it shows beyond chance. Thus a house style is learned in full."""
    squares = np.maximum(squares, 1e-6)
    return np.sqrt((products**2 - _BEYOND_CHANCE**2 * _NOISE * squares).clip(0)) / squares


def _standardised(design: Design, scores: Vector) -> Vector:
    """A segment with a wide spread is scaled down, so that one grave error does not outweigh many comparisons."""
    deviations = design.centred(scores)
    variances = design.means(deviations**2)
    if variances.max() <= 1e-24 * np.mean(scores**2):
        return np.zeros(len(scores))
    labels = deviations / np.sqrt(variances + variances.mean() / 2)
    return labels / labels.std()


def _chances(columns: Matrix, residuals: Vector) -> Vector:
    """The posterior of each scale."""
    eigenvalues, vectors = np.linalg.eigh(columns.T @ columns)
    projections = (residuals @ columns @ vectors) ** 2 / _NOISE**2
    scales = np.array(_SCALES)[:, None]
    growth = 1 + scales * eigenvalues.clip(0) / _NOISE
    evidence = (scales * projections / growth - np.log(growth)).sum(axis=1) / 2
    chances = np.exp(evidence - evidence.max())
    chances[chances < _NEGLIGIBLE] = 0
    return chances / chances.sum()
