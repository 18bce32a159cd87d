"""What the rest of the job says about each system. A judge's errors on single segments average out there."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix
from combo.base.batching import batched
from combo.core.fusion import centred
from combo.core.judgement import Scale

_JOB_WEIGHT, _NEARBY_WEIGHT = 2.0, 0.5
_JOB_DOUBT, _NEARBY_DOUBT = 20, 3
"""As if so many more segments had shown no difference."""
_DECAY, _REACH = 8, 32
"""In segments: the distance at which a neighbour counts 1/e, and past which it does not count."""


class Contest(NamedTuple):
    """How the systems' first hypotheses did in one segment."""

    document: str | None
    leads: Matrix
    """[system, judge], about 1 in size however wide the gap, so that no one segment makes a system's name."""
    counts: Matrix
    """1 where the judge compared the system with another."""

    @classmethod
    def of(cls, document: str | None, scores: Matrix, scales: Sequence[Scale]) -> "Contest":
        deviations, variances = centred(scores * [scale.sign for scale in scales])
        typical = np.array([scale.variance for scale in scales])
        known = ~np.isnan(scores)
        leads = 1.4 * deviations / np.sqrt(np.maximum(variances + typical / 2, 1e-300))
        return cls(document, leads, known & (known.sum(axis=0) > 1))


def job_means(contests: Iterable[Contest]) -> Matrix:
    leads: Matrix | float = 0.0
    counts: Matrix | float = 0.0
    for contest in contests:
        leads, counts = leads + contest.leads, counts + contest.counts
    return np.asarray(leads / (counts + _JOB_DOUBT))


def standings(contests: Iterable[Contest], means: Matrix) -> Iterator[Matrix]:
    """For each segment, [system, judge] from -1 to 1: from the whole job, and from its neighbours in its document.

    The bound lets a clear verdict on the segment itself always win.
    """
    blocks = batched(contests, _REACH)
    before: list[Contest] = []
    block = next(blocks, [])
    while block:
        after = next(blocks, [])
        window = [*before, *block, *after]
        documents = np.array([each.document for each in window], dtype=object)
        own = np.arange(len(before), len(before) + len(block))
        distances = np.abs(own[:, None] - np.arange(len(window)))
        near = (documents[own, None] == documents) & (distances > 0) & (distances <= _REACH)
        weights = np.where(near, np.exp(-distances / _DECAY), 0.0)
        counts = np.array([each.counts for each in window], dtype=float)
        surprises = counts * (np.array([each.leads for each in window]) - means)
        nearby = np.einsum("ow,wsj->osj", weights, surprises)
        nearby /= np.einsum("ow,wsj->osj", weights, counts) + _NEARBY_DOUBT
        yield from np.tanh(_JOB_WEIGHT * means + _NEARBY_WEIGHT * nearby)
        before, block = block, after
