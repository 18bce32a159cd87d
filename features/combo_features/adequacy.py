"""Word lexica and forced alignment, for quality estimation (Hildebrand and Vogel 2013, sections 3.4 and 3.9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from combo import Segment
from combo.toolkit import (
    MAX_ALIGNED_TOKENS,
    Batch,
    Matrix,
    NumberedPairs,
    Ragged,
    WordModel,
    open_word_model,
    stemmed,
)
from combo_features.bilingual import FLOOR, Alignment, Lexicon

LIKELY = 0.01
_NULL = 0
"""The number of the empty word. A model's own words follow it."""


@dataclass(frozen=True)
class Adequacy(Lexicon, Alignment):
    """The lexicon and alignment features together, and how ambiguous the source's words are.

    Per source word, ambiguity is the number of its lexicon entries, the number above 0.01, and the greatest
    probability. A word with none above 0.01 is unknown. stems=true is for the model that `combo qe train`
    builds, which knows words by their first four letters.
    """

    stems: bool = False

    columns = (
        *Lexicon.columns,
        *Alignment.columns,
        *(f"ambiguity.{name}" for name in ("entries", "likely_entries", "best", "unknown", "unknown_words")),
    )
    word_columns = ("lexicon.probability", "lexicon.best", "lexicon.linked")
    batched = True

    def prepare(self, sample: Sequence[Segment]) -> "Adequacy":
        for segment in sample:
            self._source(segment)
        model = open_word_model(self.model)
        firsts = Batch([Batch.of(segment).rows[0] for segment in sample])
        model.check_coverage(model.coverage(self.pairs(firsts)))
        return self

    def pairs(self, segment: Segment) -> NumberedPairs:
        return segment.cached(self._encode)

    def _encode(self, segment: Segment, by_token: bool = False) -> NumberedPairs:
        model = open_word_model(self.model)
        batch = Batch.of(segment)
        if self.stems and batch.stems.lengths.max(initial=0) <= MAX_ALIGNED_TOKENS:
            known, unknown = _numbers(model), count(model.lexicon.size)
            numbers = [known.get(stem) or next(unknown) for stem in batch.stems.vocabulary]
            return NumberedPairs.of(batch.stems, numbers)
        if model.tokenization.tokenized and not (by_token or self.stems):
            return model.encode(list(zip(batch.sources.texts, batch.texts, strict=True)))
        pairs = list(zip(batch.sources.tokens, batch.tokens, strict=True))
        if self.stems:
            pairs = [(stemmed(source), stemmed(target)) for source, target in pairs]
        return model.encode(pairs)

    def __call__(self, segment: Segment) -> Matrix:
        pairs = self.pairs(segment)
        words = _ambiguity(open_word_model(self.model)).take(pairs.source, axis=0, mode="clip")
        sums = np.column_stack(list(map(Ragged(pairs.source_offsets).sums, words.T)))
        ambiguity = sums / np.maximum(pairs.lengths[:, :1], 1)
        return np.hstack(
            [Lexicon.__call__(self, segment), Alignment.__call__(self, segment), ambiguity, sums[:, -1:]]
        )

    def words(self, batch: Batch) -> Matrix:
        model = open_word_model(self.model)
        pairs = self._encode(batch, by_token=True) if model.tokenization.tokenized else self.pairs(batch)
        lengths = pairs.lengths
        owners = np.repeat(np.arange(len(batch)), lengths[:, 1])
        # The lexicon scores sentences, so each word is made a sentence, beside a copy of its source.
        sizes = lengths[owners, 0]
        offsets = np.append(0, sizes.cumsum())
        given = pairs.source[
            np.arange(offsets[-1]) + np.repeat(pairs.source_offsets[owners] - offsets[:-1], sizes)
        ]
        single = NumberedPairs(given, offsets, pairs.target, np.arange(len(owners) + 1))
        scores = model.lexicon.probability_table.lexical_scores(single, FLOOR, self.deleted)[:, 0, :2]
        values = np.zeros((len(batch.spellings.symbols), len(self.word_columns)))
        read = np.arange(len(values)) - batch.spellings.offsets[batch.spellings.owners] < MAX_ALIGNED_TOKENS
        values[read] = np.column_stack([scores, model.force(pairs).forward >= 0])
        return values


@lru_cache(maxsize=2)
def _numbers(model: WordModel) -> dict[str, int]:
    return dict(zip(model.words, count(_NULL + 1)))


@lru_cache(maxsize=2)
def _ambiguity(model: WordModel) -> Matrix:
    """[source word, measure], with a last row for the words that the model never saw."""
    lexicon = model.lexicon
    words, others = lexicon.counts.cells.T
    probabilities = np.where(others == _NULL, 0, lexicon.probabilities[:, 0])
    entries, likely = (np.bincount(words, probabilities > least, lexicon.size + 1) for least in (0, LIKELY))
    best = np.zeros(lexicon.size + 1)
    np.maximum.at(best, words, probabilities)
    unknown = likely == 0
    entries[unknown] = best[unknown] = 0
    return np.column_stack([entries, likely, best, unknown])
