"""The translations to be judged, many at a time, so that a feature's numpy calls are shared among them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from combo.base.batching import batched_by_weight
from combo.base.issues import Issue
from combo.base.ngrams import Numbered
from combo.base.text.tokens import tokenize
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.trees import Dependencies, Tree
from combo.qe.stems import stem

BATCH_ROWS = 512
BATCH_CHARACTERS = 200_000


class Opinion(NamedTuple):
    """The judges', of one translation."""

    leads: Mapping[str, float]
    """For each judge, from -1 through 0 for an average translation to 1 for one of the best."""
    shortfall: float | None = None
    issues: tuple[Issue, ...] = ()


_NO_OPINION = Opinion({})


@dataclass(slots=True)
class Row:
    """One translation to judge, with all that is known of it. The segment's other hypotheses are its rivals."""

    segment: Segment
    place: int = 0
    index: int = 0
    """Place in the input, from 0."""
    columns: Mapping[str, float] | None = None
    subwords: str | None = None
    """The engine's own tokens, which the token scores go with."""
    tree: Tree | None = None
    parse: Dependencies | None = None
    group: str | None = None
    """Tells apart several rankings of one source."""
    label: float | None = None
    post_edit: str | None = None
    tags: Sequence[bool] | None = None
    """For each word between spaces, whether it is BAD."""
    gaps: Sequence[bool] | None = None
    """For the gap before each of those words, and after the last, whether something is missing there."""
    opinion: Opinion = _NO_OPINION
    _edited: list[str] | None = None

    @property
    def hypothesis(self) -> Hypothesis:
        return self.segment.hypotheses[self.place]

    @property
    def source(self) -> str:
        return self.segment.source or ""

    @property
    def tokens(self) -> list[str]:
        return self.segment.tokens[self.place]

    @property
    def edited(self) -> list[str]:
        """The tokens of the post-edit, or else of the translation."""
        if self._edited is None:
            self._edited = self.tokens if self.post_edit is None else tokenize(self.post_edit)
        return self._edited


class Batch(Segment):
    """Rows as one segment, in which each hypothesis has a source of its own.

    A feature that says `batched = True` may be called with one, in place of each row's segment.
    """

    def __init__(self, rows: Sequence[Row]) -> None:
        super().__init__([row.hypothesis for row in rows])
        self.rows = rows
        self.tokens = [row.tokens for row in rows]

    @staticmethod
    def of(segment: Segment) -> "Batch":
        """A segment's hypotheses as rows; a batch as it is."""
        if isinstance(segment, Batch):
            return segment
        return Batch([Row(segment, place, segment.index) for place in range(len(segment))])

    @cached_property
    def sources(self) -> Segment:
        """The sources as hypotheses, so that they have the same tables as the translations."""
        sources = Segment([Hypothesis(row.source) for row in self.rows])
        sources.tokens = [row.segment.source_tokens for row in self.rows]
        return sources

    @cached_property
    def both(self) -> Numbered:
        """The tokens of all the sources, then of all the translations, in one vocabulary."""
        ones, others = self.sources.spellings, self.spellings
        joint = Numbered.of([ones.vocabulary, others.vocabulary])
        symbols = np.append(ones.symbols, joint.symbols[len(ones.vocabulary) :][others.symbols])
        return Numbered(
            symbols, np.append(ones.offsets, ones.offsets[-1] + others.offsets[1:]), joint.vocabulary
        )

    @cached_property
    def stems(self) -> Numbered:
        return self.both.mapped(stem)


def chunks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Their bounds depend on the input alone, so the number of workers changes no rounding."""
    return batched_by_weight(rows, _characters, BATCH_CHARACTERS, BATCH_ROWS)


def _characters(row: Row) -> int:
    return len(row.source) + len(row.hypothesis.text) * len(row.segment)
