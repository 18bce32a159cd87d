"""A splice of whole units is scored as the sum of its tokens, each in the sentence that it came from."""

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER, STEM_LETTERS, spelled_ngrams
from combo.models.consensus.posteriors import NgramPosteriors

COLUMNS = ("match1", "match2", "match3", "match4", "words", "letters")
_BORNE_OUT = 1 / 3
"""A word that this share of the other systems has counts neither for a unit nor against it."""


def token_values(segment: Segment, model: NgramPosteriors) -> Matrix:
    """[position, column], for the n-grams that start there."""
    ids, spellings = segment.cached(spelled_ngrams).ids, segment.spellings
    values = np.empty((ids.shape[1], len(COLUMNS)))
    values[:, :ORDER] = np.append(model.of(segment), 0.0)[ids.T] / model.rates
    sizes = np.fromiter(map(len, spellings.vocabulary), float)[spellings.symbols]
    values[:, ORDER], values[:, ORDER + 1] = 1, sizes / sizes.mean()
    return values


def token_support(segment: Segment) -> Vector:
    """For each position, how far the other systems bear its word out, in any form: below 0 where it stands alone."""
    stems = segment.words.mapped(lambda word: word[:STEM_LETTERS])
    table, votes = stems.ngrams(1), segment.votes(scale=0)
    own = votes[stems.owners]
    shares = (table.support(votes)[table.ids[0]] - own) / np.maximum(1 - own, 1e-9)
    is_word = np.array([stem[:1].isalnum() for stem in stems.vocabulary])[stems.symbols]
    return np.where(is_word, shares - _BORNE_OUT, 0.0)
