"""Built-in tuners.

All are given columns of unit spread within a segment, and a start whose scores have unit spread too. So one
`regularization` suits every set of features.
"""

from combo.core.pool import Pool

_TYPICAL_SEGMENTS = 500


def l2_penalty(regularization: float, pool: Pool) -> float:
    """Metric points charged for each squared unit of distance from the start. More data weakens it."""
    return regularization * _TYPICAL_SEGMENTS / len(pool)
