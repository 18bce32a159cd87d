"""Logistic regression: by Newton's method for many rows and few columns, and by L-BFGS for sparse rows."""

import numpy as np

from combo.base.arrays import Matrix, Vector

_MOST_STEPS = 50


def sigmoid(logits: Vector) -> Vector:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def fit_logistic(rows: Matrix, labels: Vector, ridge: Vector, centre: Vector | None = None) -> Vector:
    """Minimise the summed log loss plus ridge / 2 * (weights - centre) ** 2, with a ridge for each column."""
    centre = np.zeros(rows.shape[1]) if centre is None else centre

    def loss(weights: Vector) -> tuple[float, Vector]:
        logits = rows @ weights.astype(rows.dtype)
        misfit = np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits))) - labels * logits
        return misfit.sum(dtype=float) + ridge @ (weights - centre) ** 2 / 2, logits

    weights = np.zeros(rows.shape[1])
    current, logits = loss(weights)
    for _ in range(_MOST_STEPS):
        probabilities = sigmoid(logits)
        gradient = rows.T @ (probabilities - labels) + ridge * (weights - centre)
        scaled = rows * np.sqrt(probabilities * (1 - probabilities))[:, None]
        step = np.linalg.solve(scaled.T @ scaled + np.diag(ridge), gradient)
        if gradient @ step < 1e-6 * (1 + current):
            return weights - step
        for shrink in 0.5 ** np.arange(20):
            reached, logits = loss(weights - shrink * step)
            if reached < current:
                weights, current = weights - shrink * step, reached
                break
        else:
            break
    return weights


def fit_sparse_logistic(rows: Matrix, labels: Vector, ridge: Vector) -> Vector:
    from scipy.optimize import minimize

    def loss(weights: Vector) -> tuple[float, Vector]:
        logits = rows @ weights
        misfit = np.logaddexp(0, logits).sum() - labels @ logits
        return misfit + ridge @ weights**2 / 2, (sigmoid(logits) - labels) @ rows + ridge * weights

    return minimize(loss, np.zeros(rows.shape[1]), jac=True, method="L-BFGS-B", options={"maxiter": 200}).x
