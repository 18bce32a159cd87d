"""chrF and BLEU against one bag that holds the references' mean count of each n-gram."""

from collections.abc import Callable
from functools import partial

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.ngrams import NgramTable
from combo.core.segment import Segment

_BLEU_ORDER = 4


def _clipped_matches(table: NgramTable, shares: Vector) -> Matrix:
    """[sequence, n - 1]. The kth occurrence of an n-gram matches what is left of its mean count after k - 1."""
    first = table.first
    mean_counts = np.bincount(first, table.support(shares), table.size)[first]
    order = np.argsort(first, kind="stable")
    earlier = np.empty(table.size)
    earlier[order] = np.arange(table.size) - np.searchsorted(first[order], first[order])
    return table.sums(np.clip(mean_counts - earlier, 0, 1))


def _chrf(segment: Segment, shares: Vector, beta: float) -> Vector:
    table = segment.character_ngrams
    matched, written, wanted = _clipped_matches(table, shares), table.totals, shares @ table.totals
    orders = np.maximum(((written > 0) & (wanted > 0)).sum(axis=1), 1)
    precision = (matched / np.maximum(written, 1)).sum(axis=1) / orders
    recall = (matched / np.maximum(wanted, 1e-300)).sum(axis=1) / orders
    return (1 + beta**2) * precision * recall / np.maximum(beta**2 * precision + recall, 1e-300)


def _bleu(segment: Segment, shares: Vector) -> Vector:
    table, lengths = segment.word_ngrams, segment.lengths
    matched, written = _clipped_matches(table, shares)[:, :_BLEU_ORDER], table.totals[:, :_BLEU_ORDER]
    missing, present = matched <= 0, written > 0
    smoothed = np.where(missing, 0.5 ** missing.cumsum(axis=1), matched)
    logs = np.where(present, np.log(smoothed / np.maximum(written, 1)), 0.0)
    brevity = np.minimum(0.0, 1 - (shares @ lengths) / np.maximum(lengths, 1))
    return np.where(
        missing[:, 0], 0.0, np.exp(brevity + logs.sum(axis=1) / np.maximum(present.sum(axis=1), 1))
    )


NGRAM_METRICS: dict[str, Callable[[Segment, Vector], Vector]] = {
    "bleu": _bleu,
    "chrf": partial(_chrf, beta=2),
    "chrf1": partial(_chrf, beta=1),
}
"""By the metric's name: each hypothesis's utility, given a share for each as a reference."""
