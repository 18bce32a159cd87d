"""OK and BAD for tokens, and for the gap before each token and after the last, from tags or post-edits."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Indices, Mask
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.base.text.tokens import spans
from combo.core.metrics.ter import ter_links
from combo.qe.batch import Batch, Row

_UNKNOWN, _OK, _BAD = -1, 0, 1


def bad_tokens(batch: Batch) -> tuple[Mask, Mask]:
    """For each token of the batch, whether it is BAD, and whether that is known."""
    marks = np.concatenate([_token_marks(row) for row in batch.rows])
    return marks == _BAD, marks != _UNKNOWN


def bad_gaps(batch: Batch) -> tuple[Mask, Mask]:
    """The same for each gap."""
    marks = np.concatenate([_gap_marks(row) for row in batch.rows])
    return marks == _BAD, marks != _UNKNOWN


def _token_marks(row: Row) -> Indices:
    if row.tags:
        return np.array(row.tags, int)[spaced_words(row.hypothesis.text, row.tokens)]
    if row.post_edit is None:
        return np.full(len(row.tokens), _UNKNOWN)
    return np.where(_partners_in_post_edit(row)[1], _OK, _BAD)


def _gap_marks(row: Row) -> Indices:
    """What a post-edit adds belongs after the token that stands for the last word before it."""
    text = row.hypothesis.text
    if row.gaps:
        tags = dict(zip(gap_starts(text, text.split()), row.gaps, strict=True))
        return np.array([tags.get(start, _UNKNOWN) for start in gap_starts(text, row.tokens)], int)
    if row.post_edit is None:
        return np.full(len(row.tokens) + 1, _UNKNOWN)
    owners = {partner: place for place, partner in enumerate(_partners_in_post_edit(row)[0].tolist())}
    marks = np.full(len(row.tokens) + 1, _OK)
    gap = 0
    for place in range(len(row.edited)):
        if place in owners:
            gap = owners[place] + 1
        else:
            marks[gap] = _BAD
    return marks


def _partners_in_post_edit(row: Row) -> tuple[Indices, Mask]:
    """For each token, the place of the one that TER keeps or puts for it, or -1; and whether it is kept."""
    pair = Numbered.of([row.tokens, row.edited]).mapped(fold)
    size = len(row.tokens)
    partners = ter_links(pair)[1, :size]
    return np.maximum(partners - size, -1), (partners >= 0) & (pair.symbols[partners] == pair.symbols[:size])


def token_starts(text: str, tokens: Sequence[str]) -> list[int]:
    return [start for start, _ in spans(text, tokens)]


def gap_starts(text: str, tokens: Sequence[str]) -> list[int]:
    return [*token_starts(text, tokens), len(text)]


def spaced_words(text: str, tokens: Sequence[str]) -> Indices:
    """For each token, the place in text.split() of the word in which it starts."""
    starts = token_starts(text, text.split())
    return np.searchsorted(starts, token_starts(text, tokens), side="right").clip(1) - 1
