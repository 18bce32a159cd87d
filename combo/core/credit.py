"""Which systems a translation is owed to."""

import numpy as np

from combo.base.arrays import Matrix
from combo.core.segment import Segment


def credit(segment: Segment) -> Matrix:
    """[hypothesis, system]: shares that add up to 1, or to less where no system wrote the words.

    A sentence is shared equally among the systems that wrote it. Of a new one, each word is shared so.
    """
    count, systems = len(segment.job.systems), segment.system_ids
    own = (systems >= 0) & ~segment.blank
    _, sentences = np.unique(np.array(segment.texts, dtype=object), return_inverse=True)
    wrote = np.zeros((len(segment), count))
    wrote[sentences[own], systems[own]] = 1
    shares = _equally(wrote)[sentences]
    if (new := np.flatnonzero(~shares.any(axis=1) & ~segment.blank)).size:
        words = segment.words
        owners = words.owners
        voted = segment.voters[owners]
        wrote = np.zeros((len(words.vocabulary), count))
        wrote[words.symbols[voted], systems[owners[voted]]] = 1
        by_word = _equally(wrote)
        for row in new.tolist():
            symbols = words.symbols[words.offsets[row] : words.offsets[row + 1]]
            shares[row] = by_word[symbols].sum(axis=0) / max(len(symbols), 1)
    return shares


def _equally(wrote: Matrix) -> Matrix:
    return wrote / np.maximum(wrote.sum(axis=1, keepdims=True), 1)
