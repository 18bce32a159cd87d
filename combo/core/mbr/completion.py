"""Low-rank matrix completion (Trabelsi et al. 2024): some pairs are scored, and the rest inferred."""

import math

import numpy as np

from combo.base.arrays import Mask, Matrix, Vector
from combo.core.mbr.problem import Problem
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1

_LEAST_REFERENCES = 4
_RANK = 4
_ROUNDS = 10
_L2_PENALTY = 1.0
"""On the factors, where the utilities have a standard deviation of 1."""
_BIAS_PENALTY = 0.1


def by_completion(problem: Problem, share: float, random: np.random.Generator) -> Vector:
    """Every candidate meets that share of the references, and every reference about as many candidates."""
    height, width = len(problem.rows), len(problem.columns)
    count = max(math.ceil(share * width), _LEAST_REFERENCES)
    if count >= width:
        return problem.exact()
    starts = random.permutation(height) * width // height
    met = random.permutation(width)[(starts[:, None] + random.permutation(width)[:count]) % width]
    observed = np.zeros((height, width), dtype=bool)
    np.put_along_axis(observed, met, True, axis=1)
    utilities = _scored(problem, observed)
    trend = _trend(problem, utilities, observed)
    return (trend + completed(utilities - trend, observed, random)) @ problem.shares


def _trend(problem: Problem, utilities: Matrix, observed: Mask) -> Matrix:
    """What chrF predicts of every pair. A few pairs alone cannot tell near copies apart."""
    alike = pairwise_chrf1(problem.segment, problem.rows, problem.columns)
    inputs = np.column_stack([alike[observed], np.ones(observed.sum())])
    slope, intercept = np.linalg.lstsq(inputs, utilities[observed], rcond=None)[0]
    return slope * alike + intercept


def completed(matrix: Matrix, observed: Mask, random: np.random.Generator) -> Matrix:
    """The other entries filled in by alternating least squares, with a bias for each row and each column."""
    mean, spread = matrix[observed].mean(), max(matrix[observed].std(), 1e-12)
    standard, mask = (matrix - mean) / spread, observed.astype(float)
    right: Matrix = random.normal(0, 0.1, (matrix.shape[1], _RANK))
    right_bias: Vector = np.zeros(matrix.shape[1])
    for _ in range(_ROUNDS):
        left, left_bias = _least_squares(standard - right_bias, mask, right)
        right, right_bias = _least_squares(standard.T - left_bias, mask.T, left)
    return np.where(observed, matrix, mean + spread * (left @ right.T + left_bias[:, None] + right_bias))


def _least_squares(targets: Matrix, mask: Matrix, other: Matrix) -> tuple[Matrix, Vector]:
    """The factors and the bias of each row, given the columns' factors."""
    inputs = np.column_stack([other, np.ones(len(other))])
    products = (inputs[:, :, None] * inputs[:, None, :]).reshape(len(inputs), -1)
    grams = (mask @ products).reshape(len(mask), _RANK + 1, _RANK + 1)
    penalties = np.diag([*[_L2_PENALTY] * _RANK, _BIAS_PENALTY])
    solved = np.linalg.solve(grams + penalties, ((mask * targets) @ inputs)[..., None])[..., 0]
    return solved[:, :-1], solved[:, -1]


def _scored(problem: Problem, observed: Mask) -> Matrix:
    """A metric that only judges gets all the pairs in one call."""
    segment, metric = problem.segment, problem.metric
    met = {column: np.flatnonzero(observed[:, column]) for column in np.flatnonzero(observed.any(axis=0))}
    if hasattr(metric.plugin, "pairwise") or hasattr(metric.plugin, "statistics"):
        scores = [problem.utilities(rows, np.array([column]))[:, 0] for column, rows in met.items()]
    else:
        asked = [
            Segment(
                [segment.hypotheses[row] for row in problem.rows[rows]],
                segment.source,
                [segment.texts[problem.columns[column]]],
                segment.index,
            )
            for column, rows in met.items()
        ]
        scores = [metric.sign * each for each in metric.judged_scores(asked)]
    matrix = np.zeros(observed.shape)
    matrix.T[observed.T] = np.concatenate(scores)
    return matrix
