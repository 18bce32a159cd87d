"""One source text with the joint n-best list of all systems for it."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.base.ngrams import NgramTable, Numbered
from combo.base.text.normalize import fold, is_blank, normalize
from combo.base.text.tokens import tokenize
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.judgement import Assessment
from combo.core.voice import Voice

NGRAM_ORDER = 6
T = TypeVar("T")


@dataclass(eq=False)
class Segment:
    """Tokens and tables are computed when first asked for, then shared by all plugins: do not change them.

    Every array has one entry for each hypothesis, in the order of `hypotheses`.
    """

    hypotheses: Sequence[Hypothesis]
    source: str | None = None
    references: Sequence[str] = ()
    index: int = 0
    """Place in the input, from 0."""
    id: str | None = None
    """The input's own label for the segment, where that is not its place."""
    document: str | None = None
    domain: str | None = None
    assessment: Assessment | None = field(default=None, repr=False)
    """Internal: what the judges said."""
    pseudo_references: Sequence[Hypothesis] = field(default=(), repr=False)
    """Where there are any, MBR and consensus measure agreement with these, and not among the hypotheses."""
    context: str | None = None
    """What the input says of where the text is used."""
    voice: Voice = field(default=Voice(), repr=False)
    """Internal: what the rest of its document has settled."""

    def __len__(self) -> int:
        return len(self.hypotheses)

    def __reduce__(self) -> tuple[Any, ...]:
        given = (self.hypotheses, self.source, self.references, self.index, self.id, self.document)
        kept = {name: vars(self)[name] for name in ("job", "usable") if name in vars(self)}
        added = (self.domain, self.assessment, self.pseudo_references, self.context, self.voice)
        return Segment, (*given, *added), kept

    @cached_property
    def job(self) -> Job:
        """Set by the combiner. A segment on its own gives its systems equal votes."""
        systems = tuple(sorted({hypothesis.system for hypothesis in self.hypotheses}))
        return Job.equal(systems, self.source is not None)

    @cached_property
    def texts(self) -> list[str]:
        return [hypothesis.text for hypothesis in self.hypotheses]

    @cached_property
    def normalized(self) -> list[str]:
        """The texts in NFC, with plain quotes and spaces."""
        return [normalize(text) for text in self.texts]

    @cached_property
    def tokens(self) -> list[list[str]]:
        """As the engines wrote them."""
        distinct = {text: tokenize(text) for text in set(self.texts)}
        return [distinct[text] for text in self.texts]

    @cached_property
    def source_tokens(self) -> list[str]:
        return tokenize(self.source or "")

    @cached_property
    def lengths(self) -> Vector:
        return np.array([len(tokens) for tokens in self.tokens], dtype=float)

    @property
    def source_length(self) -> int:
        return len(self.source_tokens)

    @cached_property
    def spellings(self) -> Numbered:
        """The tokens, numbered."""
        return Numbered.of(self.tokens)

    @cached_property
    def words(self) -> Numbered:
        """The tokens, numbered so that those which differ only in case or encoding are equal."""
        return self.spellings.mapped(fold)

    @cached_property
    def word_ngrams(self) -> NgramTable:
        return self.words.ngrams(NGRAM_ORDER)

    @cached_property
    def character_ngrams(self) -> NgramTable:
        return NgramTable.of_characters(self.normalized, NGRAM_ORDER)

    @cached_property
    def system_ids(self) -> Indices:
        """Places in `job.systems`; -1 for what a decoder made."""
        places = {system: place for place, system in enumerate(self.job.systems)}
        return np.array([places.get(hypothesis.system, -1) for hypothesis in self.hypotheses], dtype=np.int64)

    @cached_property
    def blank(self) -> Mask:
        return np.array([is_blank(text) for text in self.texts], dtype=bool)

    @cached_property
    def usable(self) -> Mask:
        """False for the blank and the vetoed, which have no vote and are chosen last."""
        return ~self.blank

    @cached_property
    def firsts(self) -> Indices:
        """For each of `job.systems`, the place of its first hypothesis."""
        return (self.system_ids == np.arange(len(self.job.systems))[:, None]).argmax(axis=1)

    @property
    def voters(self) -> Mask:
        """The engines' own usable hypotheses."""
        return self.usable & (self.system_ids >= 0)

    def shares(self, scale: float = 1.0) -> Vector:
        """Each voter's part of its own system's list: the softmax of `scale` times the engine's scores.

        The parts are equal where `scale` is 0 or the engine gave no scores.
        """
        voters, systems = self.voters, np.maximum(self.system_ids, 0)
        if self.system_ids.tolist() == list(range(len(self.job.systems))):
            return voters.astype(float)
        scores = np.array([-np.inf if h.score is None else h.score for h in self.hypotheses])
        scores = np.where(voters, scale * np.clip(np.nan_to_num(scores, nan=-np.inf), -1e30, 1e30), -np.inf)
        tops = np.full(len(self.job.systems), -1e300)
        np.maximum.at(tops, systems, scores)
        odds = np.exp(scores - tops[systems])
        return odds / np.maximum(np.bincount(systems, odds)[systems], 1e-300)

    @property
    def typical_length(self) -> float:
        """In tokens: the mean by the systems' votes, whatever their scores."""
        return float(self.votes(scale=0) @ self.lengths)

    @property
    def smoothed_length(self) -> float:
        """What consensus and splicing both divide by, so that their columns are for each word, on one scale."""
        return self.typical_length + 1

    def votes(self, scale: float = 1.0) -> Vector:
        """The shares, weighted by their systems' votes. They add up to 1, unless there is no voter."""
        known: dict[float, Vector]
        usable, job, known = vars(self).get("_votes") or (None, None, {})
        if usable is not self.usable or job is not self.job:
            known = {}
            vars(self)["_votes"] = self.usable, self.job, known
        if scale not in known:
            votes = self.shares(scale) * np.array(self.job.votes)[self.system_ids]
            known[scale] = votes / max(votes.sum(), 1e-300)
        return known[scale].copy()

    def cached(self, compute: "Callable[[Segment], T]") -> T:
        """compute(self), worked out once. For tables that several plugins, or several calls, share."""
        kept = vars(self).setdefault("_kept", {})
        if compute not in kept:
            kept[compute] = compute(self)
        return kept[compute]

    def rewrite(self, hypotheses: Sequence[Hypothesis]) -> None:
        """Put these in place of the hypotheses, and forget what was worked out from those."""
        given = {*self.__dataclass_fields__, "job"}
        for name in vars(self).keys() - given:
            delattr(self, name)
        self.hypotheses = hypotheses

    def extended(self, own: Sequence[Hypothesis], more: Sequence[Hypothesis]) -> "Segment":
        """A segment with further hypotheses. `own` stand in for these, and must have the same texts."""
        if not more:
            same = copy(self)
            vars(same).update(vars(self), hypotheses=own, _kept=dict(vars(self).get("_kept", {})))
            return same
        longer = replace(self, hypotheses=[*own, *more])
        longer.job = self.job
        longer.tokens = self.tokens + [tokenize(hypothesis.text) for hypothesis in more]
        longer.spellings = self.spellings.extended(longer.tokens[len(self) :])
        return longer
