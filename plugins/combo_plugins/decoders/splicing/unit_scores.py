"""A splice of whole units is scored as the sum of its tokens, each in the sentence that it came from."""

import numpy as np

from combo.base.arrays import Matrix
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER, spelled_ngrams
from combo.models.consensus.posteriors import NgramPosteriors

COLUMNS = ("match1", "match2", "match3", "match4", "words", "letters")


def token_values(segment: Segment, model: NgramPosteriors) -> Matrix:
    """[position, column], for the n-grams that start there."""
    ids, spellings = segment.cached(spelled_ngrams).ids, segment.spellings
    values = np.empty((ids.shape[1], len(COLUMNS)))
    values[:, :ORDER] = np.append(model.of(segment), 0.0)[ids.T] / model.rates
    sizes = np.fromiter(map(len, spellings.vocabulary), float)[spellings.symbols]
    values[:, ORDER], values[:, ORDER + 1] = 1, sizes / sizes.mean()
    return values
