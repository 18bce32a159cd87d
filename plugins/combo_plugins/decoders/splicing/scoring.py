"""The columns by which a splice is scored, and how often it may use each n-gram."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER, holders, orders_of, spelled_ngrams
from combo.models.lm.base import LanguageModel
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.seams import AT_START
from combo_plugins.decoders.splicing.shapes import SHORT_WORD, Kind, Shape

_PATH_FEATURES = 3
"""The native search has room for so many. Those that a decoder does not name have no weight."""


def column_names(systems: Sequence[str], with_lm: bool) -> tuple[str, ...]:
    """In the order of the native search, whose path features follow."""
    ngrams = (
        "match1",
        "match2",
        "match3",
        "match4",
        "matched_letters",
        *(f"system.{name}" for name in systems),
    )
    names = (*ngrams, "words", "letters", "punctuation", "novel2", "novel3", "novel4")
    return (*names, "lm", "lm_backoff", "lm_overlap") if with_lm else names


class Scoring:
    """One segment's native search, and the names of the features that it gives."""

    def __init__(
        self,
        segment: Segment,
        inputs: Inputs,
        posteriors: Vector,
        rates: Vector,
        by_system: bool,
        lm: LanguageModel | None,
        path_columns: Sequence[str],
        weights: Mapping[str, float],
    ) -> None:
        self._segment, self._inputs = segment, inputs
        self.names = (*column_names(segment.job.systems if by_system else (), with_lm=True), *path_columns)
        unnamed = [0.0] * (_PATH_FEATURES - len(path_columns))
        self._weights = np.array([weights.get(name, 0.0) for name in self.names] + unnamed)

        table = segment.cached(spelled_ngrams)
        spellings, shapes = segment.spellings, inputs.seams.shapes
        orders = orders_of(table)
        last = spellings.symbols[table.positions + orders]
        sizes = np.array(list(map(len, spellings.vocabulary)), dtype=float)
        letters = sizes / sizes[inputs.spellings.symbols].mean()
        values = [np.where(orders[:, None] == np.arange(ORDER), (posteriors / rates[orders])[:, None], 0.0)]
        values.append(np.where(orders == 0, posteriors / rates[0] * letters[last], 0.0)[:, None])
        if by_system:
            values.append(segment.cached(holders) / ORDER)
        punctuation = np.array([shape.kind >= Kind.STOP for shape in shapes])
        prefixes = np.where(
            orders > 0, table.first[table.ids[np.maximum(orders - 1, 0), table.positions]], -1
        )
        written = table.support(segment.voters.astype(float)) > 0
        grams = np.column_stack(
            [np.where(written, table.first, -1), prefixes, last, _quotas(segment, shapes)]
        )
        self.search = Search(
            inputs.native,
            inputs.seams.partners,
            AT_START,
            grams.astype(np.int32),
            np.hstack(values, dtype=float),
            np.column_stack([np.ones(len(sizes)), letters, punctuation]),
            (sizes > SHORT_WORD) | punctuation | [shape.verbatim or shape.numeric for shape in shapes],
            self._weights,
            lm,
            [lm.tokenizer.word(token) for token in spellings.vocabulary] if lm else [],
        )

    def relative_features(self, positions: Indices, offsets: Indices, paths: Matrix) -> Matrix:
        """From what the search found: a row for each splice, then each hypothesis, less that of the best input.

        A hypothesis that was no input has no path, and is given the worst of the inputs' paths.
        """
        segment, rows = self._segment, self._inputs.rows
        input_paths, splice_paths = paths[: len(rows)], paths[len(rows) :]
        worst = int(np.argmin(input_paths @ self._weights[-_PATH_FEATURES:]))
        places = {segment.texts[row]: place for place, row in enumerate(rows.tolist())}
        original_paths = input_paths[[places.get(text, worst) for text in segment.texts]]
        originals = self._features(segment.spellings.symbols, segment.spellings.offsets, original_paths)
        splices = self._features(self._inputs.spellings.symbols[positions], offsets, splice_paths)
        best = rows[np.argmax(originals[rows] @ self._weights)]
        return np.vstack([splices, originals]) - originals[best]

    def scores(self, pieces: Sequence[Sequence[int]]) -> Vector:
        """Of stretches of the inputs' positions, each on its own."""
        positions, offsets = flattened(pieces)
        return (
            self.search.describe(self._inputs.spellings.symbols[positions], offsets)
            @ self._weights[:-_PATH_FEATURES]
        )

    @property
    def match_weight(self) -> float:
        """What one more expected match of each order is worth."""
        return abs(float(self._weights[:ORDER].sum()))

    def _features(self, symbols: Indices, offsets: Indices, paths: Matrix) -> Matrix:
        return np.hstack([self.search.describe(symbols, offsets), paths])


def flattened(paths: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    """The positions of all, and where each path starts."""
    return np.fromiter(chain.from_iterable(paths), np.int32), np.cumsum([0, *map(len, paths)], dtype=np.int64)


def _quotas(segment: Segment, shapes: Sequence[Shape]) -> Indices:
    """Quota in grams.hpp. Where most engines have a tag, placeholder, URL or number equally often, a splice must too.

    An exception is a number that most lack, since they may have spelled it out.
    """
    table = segment.cached(spelled_ngrams)
    quotas = np.zeros(table.size, dtype=np.int32)
    words = table.starts[1]
    symbols = segment.spellings.symbols[table.positions[:words]]
    guarded = np.array([shape.verbatim or shape.numeric for shape in shapes])[symbols]
    if not guarded.any():
        return quotas
    support, first = table.support(segment.votes(scale=0)), table.first[:words]
    for gram in np.unique(first[guarded]).tolist():
        ids = np.flatnonzero(first == gram)
        exactly = -np.diff(np.concatenate([[1.0], support[ids], [0.0]]))  # the vote for each count, from 0
        count = int(exactly.argmax())
        if exactly[count] > 0.5 + 1e-9 and (count or shapes[symbols[gram]].verbatim):
            quotas[ids] = np.where(np.arange(len(ids)) < count, 1, -1)
    return quotas
