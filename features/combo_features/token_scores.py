"""A neural engine's confidence in its own tokens."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Indices, Mask, Matrix, Ragged, Vector, normalize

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
        scores, sentences = _flat(batch)
        counts = sentences.lengths
        starts, lasts = sentences.offsets[:-1], sentences.offsets[1:] - 1
        owners = np.repeat(np.arange(len(batch)), counts)
        mean = sentences.means(scores)
        before, after = (sentences.shifted(scores, step) for step in (-1, 1))
        ranked = scores[np.lexsort((scores, owners))]
        columns = [
            mean,
            sentences.means(np.exp(scores)),
            -np.log1p(-mean * counts),
            np.sqrt(sentences.means((scores - mean[owners]) ** 2)),
            *(ranked[starts], ranked[lasts], scores[starts], scores[lasts], before[lasts]),
            *(sentences.minima(run) for run in (before + scores, before + scores + after)),
            sentences.means(np.log(1e-3 - scores)),
            *(np.log(counts / (side.lengths + 1)) for side in (batch, batch.sources)),
            *(ranked[starts + (share * counts).astype(int)] for share in _QUANTILES),
            *(sentences.means(scores < threshold) for threshold in _THRESHOLDS),
        ]
        return np.column_stack(columns) * self.known(batch)[:, None]

    def words(self, batch: Batch) -> Matrix:
        scores, sentences = _flat(batch)
        subwords = [row.subwords for row in batch.rows]
        spans = np.hstack(list(map(_spans, batch.tokens, subwords, sentences.lengths.tolist())))
        first, last = spans + sentences.offsets[batch.spellings.owners]
        bounds = np.column_stack([first, last + 1]).ravel()
        padded = np.append(scores, 0)
        total, least = (function.reduceat(padded, bounds)[::2] for function in (np.add, np.minimum))
        return np.column_stack([total / (last + 1 - first), least, scores[first], last + 1 - first])


def _flat(batch: Batch) -> tuple[Vector, Ragged]:
    lists = [hypothesis.token_scores or (0.0,) for hypothesis in batch.hypotheses]
    scores = np.nan_to_num(np.fromiter(chain.from_iterable(lists), float), nan=LEAST).clip(LEAST, 0)
    return scores, Ragged(np.cumsum([0, *map(len, lists)]))


def _spans(tokens: list[str], subwords: str | None, count: int) -> Indices:
    """[first or last, token]: the scores that each token covers.

    Without the engine's subwords that is a guess: the pieces past one to a token go to the longer tokens.
    """
    widths = np.array([len(token) for token in tokens], float)
    if subwords:
        marked = subwords.split()[:count]
        pieces = np.array([len(normalize(piece).replace("@@", "").lstrip("▁")) for piece in marked], float)
    else:
        pieces = np.ones(count - 1 if count > len(widths) else count)  # A spare score ends the sentence.
        widths = 1 + max(len(pieces) - len(widths), 0) * widths**2 / max(widths @ widths, 1)
    ends = widths.cumsum() * pieces.sum() / max(widths.sum(), 1)
    edges = np.array([np.append(0, ends)[:-1] + 0.25, ends - 0.25])
    return np.sort(np.searchsorted(pieces.cumsum(), edges).clip(max=count - 1), axis=0)
