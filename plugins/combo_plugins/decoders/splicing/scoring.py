"""The columns by which a splice is scored, and how often it may use each n-gram."""

from collections.abc import Mapping, Sequence

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER, holders, orders_of, spelled_ngrams
from combo.models.lm.base import LanguageModel
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.seams import AT_START
from combo_plugins.decoders.splicing.shapes import SHORT_WORD, Kind, Shape

GRAM_COLUMNS = ("match1", "match2", "match3", "match4", "matched_letters")
SYMBOL_COLUMNS = ("words", "letters", "punctuation")
SEARCH_COLUMNS = ("novel2", "novel3", "novel4")
LM_COLUMNS = ("lm", "lm_backoff", "lm_overlap")


def system_columns(systems: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"system.{system}" for system in systems)


class Scoring:
    """One segment's native search, and the names of the features that it gives."""

    def __init__(
        self,
        segment: Segment,
        inputs: Inputs,
        chances: Vector,
        rates: Vector,
        by_system: bool,
        lm: LanguageModel | None,
        path_columns: Sequence[str],
        weights: Mapping[str, float],
    ) -> None:
        table, spellings, shapes = segment.cached(spelled_ngrams), segment.spellings, inputs.seams.shapes
        orders, last = orders_of(table), spellings.symbols[table.positions + orders_of(table)]
        sizes = np.array(list(map(len, spellings.vocabulary)), dtype=float)
        letters = sizes / sizes[inputs.spellings.symbols].mean()
        values = [(chances / rates[orders])[:, None] * (orders[:, None] == np.arange(ORDER))]
        values.append((chances / rates[0] * letters[last] * (orders == 0))[:, None])
        if by_system:
            values.append(segment.cached(holders) / ORDER)
        punctuation = np.array([shape.kind >= Kind.STOP for shape in shapes])
        names = GRAM_COLUMNS + system_columns(segment.job.systems) * by_system
        self.names = (*names, *SYMBOL_COLUMNS, *SEARCH_COLUMNS, *LM_COLUMNS, *path_columns)
        prefixes = np.where(
            orders > 0, table.first[table.ids[np.maximum(orders - 1, 0), table.positions]], -1
        )
        written = table.support(1.0 * segment.voters) > 0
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
            np.array([weights.get(name, 0.0) for name in self.names]),
            lm,
            [lm.tokenizer.word(token) for token in spellings.vocabulary] if lm else [],
        )

    def features(self, symbols: Indices, offsets: Indices, paths: Matrix) -> Matrix:
        return np.hstack([self.search.describe(symbols, offsets), paths])


def _quotas(segment: Segment, shapes: Sequence[Shape]) -> Indices:
    """Quota in grams.hpp. Where most engines have a tag, placeholder, URL or number equally often, a splice must too.

    An exception is a number that most lack, since they may have spelled it out.
    """
    table, votes = segment.cached(spelled_ngrams), segment.votes(scale=0)
    quotas, words = np.zeros(table.size, dtype=np.int32), table.starts[1]
    symbols = segment.spellings.symbols[table.positions[:words]]
    guarded = np.array([shape.verbatim or shape.numeric for shape in shapes])[symbols]
    if not guarded.any():
        return quotas
    support, first = table.support(votes), table.first[:words]
    for gram in np.unique(first[guarded]).tolist():
        ids = np.flatnonzero(first == gram)
        exactly = -np.diff(np.concatenate([[1.0], support[ids], [0.0]]))  # the vote for each count, from 0
        count = int(exactly.argmax())
        if exactly[count] > 0.5 + 1e-9 and (count or shapes[symbols[gram]].verbatim):
            quotas[ids] = np.where(np.arange(len(ids)) < count, 1, -1)
    return quotas
