"""Word lexica and forced alignment, for quality estimation (Hildebrand and Vogel 2013, sections 3.4 and 3.9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from combo.base.arrays import Matrix
from combo.base.limits import MAX_ALIGNED_TOKENS
from combo.core.segment import Segment
from combo.models.align.model import WordModel, load
from combo.models.align.pairs import NULL, Pairs
from combo.qe.batch import Batch, Row, reduced
from combo.qe.stems import stemmed
from combo_features.alignment import Alignment
from combo_features.lexicon import FLOOR, Lexicon

LIKELY = 0.01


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
        model = load(self.model)
        model.check_coverage(model.coverage(self.pairs(Batch([Row(segment) for segment in sample]))))
        return self

    def pairs(self, segment: Segment) -> Pairs:
        return segment.cached(self._encode)

    def _encode(self, segment: Segment, by_token: bool = False) -> Pairs:
        model, batch = load(self.model), Batch.of(segment)
        if self.stems and batch.stems.lengths.max(initial=0) <= MAX_ALIGNED_TOKENS:
            known, unknown = _numbers(model), count(model.lexicon.size)
            return Pairs.of(
                batch.stems, [known.get(word) or next(unknown) for word in batch.stems.vocabulary]
            )
        spaced = model.tokenization.tokenized and not by_token
        sources, targets = (
            map(stemmed, side.tokens) if self.stems else side.texts if spaced else side.tokens
            for side in (batch.sources, batch)
        )
        return model.encode(list(zip(sources, targets, strict=True)))

    def __call__(self, segment: Segment) -> Matrix:
        pairs = self.pairs(segment)
        words = _ambiguity(load(self.model)).take(pairs.source, axis=0, mode="clip")
        sums = np.column_stack([reduced(np.add, column, pairs.source_offsets) for column in words.T])
        ambiguity = sums / np.maximum(pairs.lengths[:, :1], 1)
        return np.hstack(
            [Lexicon.__call__(self, segment), Alignment.__call__(self, segment), ambiguity, sums[:, -1:]]
        )

    def words(self, batch: Batch) -> Matrix:
        model = load(self.model)
        pairs = self._encode(batch, by_token=True) if model.tokenization.tokenized else self.pairs(batch)
        lengths = pairs.lengths
        owners = np.repeat(np.arange(len(batch)), lengths[:, 1])
        # The lexicon scores sentences, so each word is made a sentence, beside a copy of its source.
        sizes = lengths[owners, 0]
        offsets = np.append(0, sizes.cumsum())
        given = pairs.source[
            np.arange(offsets[-1]) + np.repeat(pairs.source_offsets[owners] - offsets[:-1], sizes)
        ]
        single = Pairs(given, offsets, pairs.target, np.arange(len(owners) + 1))
        scores = model.lexicon.probability_table.lexical_scores(single, FLOOR, self.deleted)[:, 0, :2]
        values = np.zeros((len(batch.spellings.symbols), len(self.word_columns)))
        read = np.arange(len(values)) - batch.spellings.offsets[batch.spellings.owners] < MAX_ALIGNED_TOKENS
        values[read] = np.column_stack([scores, model.force(pairs).forward >= 0])
        return values


@lru_cache(maxsize=2)
def _numbers(model: WordModel) -> dict[str, int]:
    return dict(zip(model.words, count(NULL + 1)))


@lru_cache(maxsize=2)
def _ambiguity(model: WordModel) -> Matrix:
    """[source word, measure], with a last row for the words that the model never saw."""
    lexicon = model.lexicon
    words, others = lexicon.counts.cells.T
    chances = np.where(others == NULL, 0, lexicon.probabilities[:, 0])
    entries, likely = (np.bincount(words, chances > least, lexicon.size + 1) for least in (0, LIKELY))
    best = np.zeros(lexicon.size + 1)
    np.maximum.at(best, words, chances)
    return np.column_stack([entries * (likely > 0), likely, best * (likely > 0), likely == 0])
