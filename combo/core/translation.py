"""The result for one segment."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from combo.base.issues import Issue, joined
from combo.base.tables import Tabular
from combo.core.clashes import voice_issues
from combo.core.combiner import Combiner
from combo.core.hypothesis import Hypothesis
from combo.core.mbr.diversity import diverse
from combo.core.risk import risk_given
from combo.core.segment import Segment
from combo.core.similarity import agreement
from combo.core.voice import REPEAT


@dataclass(frozen=True)
class Candidate:
    """A hypothesis as Combo scored it."""

    hypothesis: Hypothesis
    score: float
    features: dict[str, float]

    @property
    def text(self) -> str:
        return self.hypothesis.text

    @property
    def system(self) -> str:
        return self.hypothesis.system


class Word(NamedTuple):
    text: str
    system: str
    """One that wrote it."""
    confidence: float
    """The share of the systems' votes that has it."""


@dataclass(frozen=True)
class Translation:
    text: str
    system: str | None
    """The system that wrote the text, or the decoder that spliced it. None where all left the segment empty."""
    confidence: float
    """From 0 to 1: how far the other systems bear the text out, as their mean chrF1 with it."""
    margin: float
    """The lead in score over the best different text; 0 if there is none."""
    index: int
    source: str | None = None
    id: str | None = None
    document: str | None = None
    nbest: tuple[Candidate, ...] = field(default=(), repr=False)
    """The best candidates in order, if they were asked for."""
    words: tuple[Word, ...] = field(default=(), repr=False)
    """Where each token came from, if the method splices."""
    issues: tuple[Issue, ...] = ()
    """What the checks and the judges find wrong with the text."""
    risk: float = 0.0
    """The errors to expect for each word of the source. Higher is to be reviewed sooner."""
    review: bool | None = None
    """Whether it is among those that `review` asked for; None if that was not given."""

    def __str__(self) -> str:
        return self.text


class Translations(list[Translation], Tabular):
    """A list that shows as a table in a notebook, and has `to_pandas`."""

    def records(self) -> Iterator[dict[str, Any]]:
        def known(*names: str) -> list[str]:
            return [name for name in names if any(getattr(each, name) is not None for each in self)]

        before = (*known("id", "document", "source"), "text", "system", "confidence", "margin")
        after = ("risk", *known("review"))
        for each in self:
            record = {name: getattr(each, name) for name in (*before, "issues", *after)}
            yield {**record, "issues": joined(each.issues)}


@dataclass(frozen=True)
class FeatureRow:
    index: int
    """The segment's place, from 0."""
    id: str | None
    hypothesis: Hypothesis
    features: dict[str, float]


def translate(combiner: Combiner, nbest: int, segment: Segment) -> Translation:
    """Run one segment through the whole flow."""
    segment = combiner.decode(combiner.screen(segment))
    features = combiner.features(segment)
    order, scores = combiner.rank(segment, features)
    best = int(order[0])
    winner = segment.hypotheses[best]
    empty = segment.blank[best]
    second = next((i for i in order if segment.usable[i] and segment.texts[i] != winner.text), best)
    candidates = tuple(
        Candidate(
            segment.hypotheses[i],
            float(scores[i]),
            dict(zip(combiner.columns, features[i].tolist(), strict=True)),
        )
        for i in diverse(segment, order, scores, nbest, combiner.diversity)
    )
    confidence = agreement(segment, best)
    issues = (*combiner.issues(segment, best), *voice_issues(segment, scores, best))
    writer = winner.origins[0] if winner.system == REPEAT and winner.origins else winner.system
    return Translation(
        text="" if empty else winner.text,
        system=None if empty else writer,
        confidence=confidence,
        margin=max(float(scores[best] - scores[second]), 0.0),
        index=segment.index,
        source=segment.source,
        id=segment.id,
        document=segment.document,
        nbest=candidates,
        words=_words(segment, best) if combiner.decoders else (),
        issues=issues,
        risk=risk_given(segment, best, issues, confidence),
    )


def _words(segment: Segment, best: int) -> tuple[Word, ...]:
    winner = segment.hypotheses[best]
    tokens, words = segment.tokens[best], segment.words
    table = words.ngrams(1)
    support = table.support(segment.votes())[table.ids[0, words.offsets[best] : words.offsets[best + 1]]]
    origins = winner.origins or [winner.system] * len(tokens)
    return tuple(map(Word, tokens, origins, np.minimum(support, 1.0).tolist()))
