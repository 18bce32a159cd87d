"""What shows in a text without any model of its language."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Mask, Matrix, Ragged
from combo_features.hashing import joined, pair_keys, word_keys

_PLACE_BITS = 24
_SHAPES = ("word_length", "capitals", "numbers", "punctuation")
_MEASURES = (*_SHAPES, "longest_word", "repeated_words", "repeated_pairs", "ends_in_punctuation")


@dataclass(frozen=True)
class Surface:
    """Word lengths, capitals, numbers, punctuation and repetition in the source and in the translation."""

    columns = (
        *(f"surface.{side}_{measure}" for side in ("source", "target") for measure in _MEASURES),
        "surface.punctuation_difference",
        "surface.added_repetition",
    )
    word_columns = tuple(f"surface.{name}" for name in (*_SHAPES, "repeated", "repeated_pair", "place"))
    batched = True

    def __call__(self, segment: Segment) -> Matrix:
        batch = Batch.of(segment)
        source, target = _measures(batch.sources), _measures(batch)
        marks, repeats = _MEASURES.index("punctuation"), _MEASURES.index("repeated_pairs")
        difference = target[marks] * batch.lengths - source[marks] * batch.sources.lengths
        return np.column_stack([*source, *target, np.abs(difference), target[repeats] - source[repeats]])

    def words(self, batch: Batch) -> Matrix:
        owners = batch.spellings.owners
        places = (np.arange(len(owners)) - batch.spellings.offsets[owners] + 1) / batch.lengths[owners]
        return np.column_stack([*_shapes(batch), *_repeats(batch), places])


def _shapes(segment: Segment) -> Matrix:
    """[shape, token]"""
    tokens = segment.spellings
    firsts = np.array(tokens.vocabulary, "U1")
    lengths = np.fromiter(map(len, tokens.vocabulary), float)
    shapes = np.array([lengths, np.char.isupper(firsts), np.char.isdigit(firsts), ~np.char.isalnum(firsts)])
    return shapes[:, tokens.symbols]


def _repeats(segment: Segment) -> list[Mask]:
    """For each token, whether it came earlier in its sentence; and the same together with the token before."""
    owners = segment.spellings.owners.astype(np.uint64)
    places = np.arange(len(owners), dtype=np.uint64)
    marks = []
    for keys in (segment.cached(word_keys), pair_keys(segment)):
        # Sorted by key and then by place, a token follows its earlier occurrences in its sentence.
        ranked = np.sort(joined(keys, owners) >> _PLACE_BITS << _PLACE_BITS | places)
        marks.append(np.zeros(len(keys), bool))
        marks[-1][ranked[1:][np.diff(ranked >> _PLACE_BITS) == 0] % (1 << _PLACE_BITS)] = True
    return marks


def _measures(segment: Segment) -> Matrix:
    sentences = Ragged(segment.spellings.offsets)
    shapes = _shapes(segment)
    longest = sentences.maxima(shapes[0])
    repeats = map(sentences.means, _repeats(segment))
    ends_in_mark = [bool(tokens) and not tokens[-1][0].isalnum() for tokens in segment.tokens]
    return np.array([*map(sentences.means, shapes), longest, *repeats, ends_in_mark])
