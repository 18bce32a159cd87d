"""N-gram posteriors learned from references.

One logistic regression for each order reads the evidence, which systems hold the n-gram, and the logits on
its two shorter parts. Words and word pairs then get a shift of their own, for being in the references more or
less often than the regression expects. That is how house style and terminology are picked up.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.logistic import fit_logistic, sigmoid
from combo.core.per_system import carried_over
from combo.core.segment import Segment
from combo.models.consensus.evidence import ALONE, ORDER, Evidence, gather, labels

_LEXICAL_ORDERS = 2
_GENERAL_RIDGE = 0.3
_SYSTEM_RIDGE = 50.0
_LEXICAL_RIDGE = 4.0
_NEW_SYSTEM_DOUBT = 0.133
"""In logits. A system that joins after tuning may repeat the others' errors, so its support counts for less."""


@dataclass(frozen=True)
class Learned:
    coefficients: Matrix
    """[order, column]"""
    keys: NDArray[np.uint64]
    """Sorted."""
    shifts: NDArray[np.float32]
    copies: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The systems that have joined since tuning, and only repeat another."""

    def __call__(self, segment: Segment) -> Vector:
        """The posterior of each id of `spelled_ngrams`."""
        evidence = segment.cached(gather)
        if len(self.copies):
            evidence = replace(evidence, columns=evidence.columns.copy())
            others = np.delete(evidence.holders, self.copies, axis=1)
            evidence.columns[:, ALONE] = np.count_nonzero(others, axis=1) <= 1
        logits = np.zeros(len(evidence.orders), dtype=np.float32)
        for order in range(ORDER):
            rows = np.flatnonzero(evidence.orders == order)
            logits[rows] = _design(evidence, rows, logits) @ self.coefficients[order]
            if order < _LEXICAL_ORDERS and len(self.keys):
                places = np.searchsorted(self.keys, evidence.keys[rows]) % len(self.keys)
                logits[rows] += np.where(self.keys[places] == evidence.keys[rows], self.shifts[places], 0)
        return sigmoid(logits).astype(float)

    def adapted(self, old_systems: Sequence[str], new_systems: Sequence[str]) -> "Learned":
        general, by_system = np.split(self.coefficients, [-len(old_systems)], axis=1)
        by_system = carried_over(by_system, old_systems, new_systems, votes=True)
        is_new = np.array([name not in old_systems for name in new_systems])
        by_system -= _NEW_SYSTEM_DOUBT * (is_new - is_new.mean())
        copies = np.flatnonzero([name in new_systems[:place] for place, name in enumerate(new_systems)])
        return replace(self, coefficients=np.hstack([general, by_system]), copies=copies)

    @classmethod
    def fit(cls, segments: Sequence[Segment]) -> "Learned":
        each = [segment.cached(gather) for segment in segments]
        evidence = Evidence.joined(each)
        owners = np.repeat(np.arange(len(each)), [len(one.orders) for one in each])
        truth = np.concatenate([segment.cached(labels) for segment in segments]).astype(np.float32)
        ridge = np.repeat(
            [_GENERAL_RIDGE, _SYSTEM_RIDGE], [evidence.columns.shape[1] + 2, evidence.holders.shape[1]]
        )
        logits = np.zeros(len(truth), dtype=np.float32)
        coefficients, keys, shifts = [], [], []
        for order in range(ORDER):
            rows = np.flatnonzero(evidence.orders == order)
            design = _design(evidence, rows, logits)
            coefficients.append(fit_logistic(design, truth[rows], ridge))
            logits[rows] = design @ coefficients[-1].astype(np.float32)
            if order < _LEXICAL_ORDERS:
                distinct, kinds = np.unique(evidence.keys[rows], return_inverse=True)
                overall, from_others = _lexical_shifts(
                    kinds, owners[rows], sigmoid(logits[rows]), truth[rows]
                )
                logits[rows] += from_others
                keys.append(distinct)
                shifts.append(overall)
        merged, places = np.unique(np.concatenate(keys), return_index=True)
        return cls(np.array(coefficients), merged, np.concatenate(shifts)[places].astype(np.float32))


def _design(evidence: Evidence, rows: Indices, logits: Vector) -> Matrix:
    """`logits` holds the logits on the lower orders, and zeros for this one."""
    left, right = logits[evidence.parts[rows]].T
    return np.column_stack(
        [evidence.columns[rows], np.minimum(left, right), np.maximum(left, right), evidence.holders[rows]]
    )


def _lexical_shifts(
    kinds: Indices, owners: Indices, posteriors: Vector, truth: Vector
) -> tuple[Vector, Vector]:
    """One Newton step for each kind of n-gram; and for each row, that step without its own segment.

    The higher orders are trained on the second, so that they trust the shifts no more than new text allows.
    """
    gradient, hessian = truth - posteriors, posteriors * (1 - posteriors)
    gradients, hessians = np.bincount(kinds, gradient), np.bincount(kinds, hessian) + _LEXICAL_RIDGE
    _, in_segment = np.unique(owners * len(gradients) + kinds, return_inverse=True)
    other_gradients = gradients[kinds] - np.bincount(in_segment, gradient)[in_segment]
    other_hessians = hessians[kinds] - np.bincount(in_segment, hessian)[in_segment]
    return gradients / hessians, other_gradients / other_hessians
