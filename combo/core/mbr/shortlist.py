"""Coarse to fine (Eikema and Aziz 2022): n-grams pick the few texts that the utility gets to see."""

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.core.mbr.problem import Problem
from combo.core.similarity import MOST_RIVALS, pairwise_chrf1

_RIDGE = 1e-3
_LEAST_GAP = 1e-6


def by_shortlist(problem: Problem, size: int) -> Vector:
    """The candidates that agree most with the references are scored against the references that do.

    It saves what no choice of pairs can: embedding the other texts. Those rank below, by their agreement.
    """
    segment, rows, columns = problem.segment, problem.rows, problem.columns
    agreement = pairwise_chrf1(segment, rows, columns) @ problem.shares
    candidates = _highest(agreement, size)
    references, weights = _stand_ins(problem, size)
    fine = problem.utilities(candidates, references) @ weights
    scores = fine.min() - np.maximum(agreement[candidates].min() - agreement, _LEAST_GAP)
    scores[candidates] = fine
    return scores


def _stand_ins(problem: Problem, size: int) -> tuple[Indices, Vector]:
    """Weights that add up to 1, under which each agrees with these as it does with all (kernel quadrature).

    Their own shares would not do, since the central references are no fair sample.
    """
    segment, columns = problem.segment, problem.columns
    if len(columns) <= size:
        return np.arange(len(columns)), problem.shares
    probes = columns[_highest(problem.shares, max(size, MOST_RIVALS))]
    agreement = pairwise_chrf1(segment, probes, columns) @ problem.shares
    kept = _highest(agreement, size)
    system = np.ones((size + 1, size + 1))
    system[:size, :size] = pairwise_chrf1(segment, probes[kept], probes[kept]) + _RIDGE * np.eye(size)
    system[size, size] = 0
    weights = np.linalg.lstsq(system, np.append(agreement[kept], 1), rcond=None)[0][:size]
    return np.flatnonzero(np.isin(columns, probes[kept])), weights


def _highest(scores: Vector, count: int) -> Indices:
    return np.sort(np.argsort(-scores, kind="stable")[:count])
