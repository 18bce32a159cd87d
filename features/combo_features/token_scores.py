"""A neural engine's confidence in its own tokens."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.text.normalize import normalize
from combo.core.segment import Segment
from combo.qe.batch import Batch, Row, means, reduced, shifted

LEAST = -30.0
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
_THRESHOLDS = (-0.05, -0.5, -1, -2)


@dataclass(frozen=True)
class TokenScores:
    """Statistics of the engine's log-probabilities for its tokens. All are 0 where it gave none."""

    columns = tuple(
        f"token_scores.{name}"
        for name in (
            *("mean", "probability", "total", "spread", "least", "greatest", "first", "last", "before_last"),
            *("worst_pair", "worst_three", "mean_log_doubt", "per_word", "per_source_word"),
            *(f"quantile{round(100 * share)}" for share in _QUANTILES),
            *(f"below{-threshold:g}" for threshold in _THRESHOLDS),
        )
    )
    word_columns = ("token_scores.mean", "token_scores.least", "token_scores.first", "token_scores.pieces")
    weights = {"token_scores.mean": 0.1}
    batched = True

    def known(self, batch: Batch) -> Mask:
        return np.array([bool(hypothesis.token_scores) for hypothesis in batch.hypotheses])

    def __call__(self, segment: Segment) -> Matrix:
        batch = Batch.of(segment)
        scores, offsets = _flat(batch)
        counts, starts, lasts = np.diff(offsets), offsets[:-1], offsets[1:] - 1
        mean, owners = means(scores, offsets), np.repeat(np.arange(len(batch)), counts)
        before, after = (shifted(scores, offsets, step) for step in (-1, 1))
        ranked = scores[np.lexsort((scores, owners))]
        columns = [
            mean,
            means(np.exp(scores), offsets),
            -np.log1p(-mean * counts),
            np.sqrt(means((scores - mean[owners]) ** 2, offsets)),
            *(ranked[starts], ranked[lasts], scores[starts], scores[lasts], before[lasts]),
            *(reduced(np.minimum, run, offsets) for run in (before + scores, before + scores + after)),
            means(np.log(1e-3 - scores), offsets),
            *(np.log(counts / (side.lengths + 1)) for side in (batch, batch.sources)),
            *(ranked[starts + (share * counts).astype(int)] for share in _QUANTILES),
            *(means(scores < threshold, offsets) for threshold in _THRESHOLDS),
        ]
        return np.column_stack(columns) * self.known(batch)[:, None]

    def words(self, batch: Batch) -> Matrix:
        scores, offsets = _flat(batch)
        counts = np.diff(offsets).tolist()
        spans = np.hstack([_spans(row, count) for row, count in zip(batch.rows, counts, strict=True)])
        first, last = spans + offsets[batch.spellings.owners]
        bounds, padded = np.column_stack([first, last + 1]).ravel(), np.append(scores, 0)
        total, least = (function.reduceat(padded, bounds)[::2] for function in (np.add, np.minimum))
        return np.column_stack([total / (last + 1 - first), least, scores[first], last + 1 - first])


def _flat(batch: Batch) -> tuple[Vector, Indices]:
    lists = [hypothesis.token_scores or (0.0,) for hypothesis in batch.hypotheses]
    scores = np.nan_to_num(np.fromiter(chain.from_iterable(lists), float), nan=LEAST).clip(LEAST, 0)
    return scores, np.cumsum([0, *map(len, lists)])


def _spans(row: Row, count: int) -> Indices:
    """[first or last, token]: the scores that each token covers.

    Without the engine's subwords that is a guess: the pieces past one to a token go to the longer tokens.
    """
    widths = np.array([len(token) for token in row.tokens], float)
    if row.subwords:
        marked = row.subwords.split()[:count]
        pieces = np.array([len(normalize(piece).replace("@@", "").lstrip("▁")) for piece in marked], float)
    else:
        pieces = np.ones(count - (count > len(widths)))  # The last score is the end of the sentence.
        widths = 1 + max(len(pieces) - len(widths), 0) * widths**2 / max(widths @ widths, 1)
    ends = widths.cumsum() * pieces.sum() / max(widths.sum(), 1)
    edges = np.array([np.append(0, ends)[:-1] + 0.25, ends - 0.25])
    return np.sort(np.searchsorted(pieces.cumsum(), edges).clip(max=count - 1), axis=0)
