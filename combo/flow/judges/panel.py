"""The judges of a job. They see the whole corpus first, and what they say waits on disk for the next pass."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.batching import batched_by_weight
from combo.base.errors import ComboError, warn
from combo.base.progress import track
from combo.base.text.normalize import is_blank
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.judgement import UNJUDGED, Assessment, Judgement, Scale
from combo.core.metrics import Metric, metrics_named
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.flow.engines.cache import Cache, cache_file
from combo.flow.judges.asking import Asker
from combo.flow.judges.rivals import AgainstRivals
from combo.flow.judges.scaling import SURE, direction_evidence, scale_of
from combo.flow.judges.standings import Contest, job_means, standings
from combo.io.formats.shelf import Shelf
from combo.options.shared import AnyPath

_SAMPLE = 1500
"""Segments, spread evenly over the job, that a judge's scale is taken from."""
_CALLS_AT_A_TIME = 8


class Judged(NamedTuple):
    corpus: Corpus
    """Each segment has its assessment."""
    signs: Mapping[str, int]
    """For each judge's name, 1 where higher is better and -1 where lower is."""


class _Record(NamedTuple):
    document: str | None
    judgements: dict[tuple[str, str], list[Judgement | None]]
    failures: list[str]
    firsts: Matrix
    """The scores as [system, judge]."""


@dataclass
class _Sample:
    scores: list[Matrix] = field(default_factory=list)
    agreements: list[float] = field(default_factory=list)

    def add(self, segment: Segment, record: _Record) -> None:
        self.scores.append(_scores(record.judgements.values(), record.firsts.shape[1]))
        rows = np.flatnonzero(segment.voters)[:20]
        pairs = len(rows) * (len(rows) - 1)
        alike = pairwise_chrf1(segment, rows, rows) if pairs else None
        self.agreements.append(np.nan if alike is None else (alike.sum() - alike.trace()) / pairs)

    def of(self, judge: int) -> list[Vector]:
        return [scores[:, judge] for scores in self.scores]


@dataclass(frozen=True)
class Panel:
    judges: tuple[Metric, ...]
    names: tuple[str, ...]
    cache: bool | AnyPath = True

    @classmethod
    def of(
        cls, specs: Iterable[str | Spec], cache: bool | AnyPath = True, language: str | None = None
    ) -> "Panel":
        """Judges of one name are numbered."""
        judges = tuple(metrics_named(specs, language=language).values())
        names: list[str] = []
        for judge in judges:
            names.append(f"{judge.name}#{len(names) + 1}" if judge.name in names else judge.name)
        return cls(judges, tuple(names), cache)

    @property
    def issue_kinds(self) -> set[str]:
        own = (kind for judge in self.judges for kind in getattr(judge.plugin, "kinds", ["judge"]))
        return {UNJUDGED, *own} if self.judges else set()

    def check(self, has_source: bool) -> None:
        for name, judge in zip(self.names, self.judges, strict=True):
            if judge.needs_source and not has_source:
                raise ComboError(
                    f"the judge {name} compares each translation with its source. Give it with -s."
                )

    def judged(
        self,
        corpus: Corpus,
        everything: bool = False,
        *,
        candidates: Callable[[Corpus], Iterable[Segment]] = iter,
        only: str | None = None,
        expected: Sequence[int] = (),
    ) -> Judged:
        """Ask the judges about what `candidates` makes of each segment, or about the hypotheses of `only` one system.

        With `everything` the scores are a measure in their own right. Blank texts and segments that all systems
        agree on get one too, and a judge that can use references sees them. `expected` has the signs from tuning.
        """
        self.check(corpus.has_source)
        systems = (only,) if only else corpus.systems
        with_references = everything and corpus.reference_count > 0
        cache = Cache(cache_file(self.cache) if any(map(_is_cached, self.judges)) else None)
        askers = [
            Asker(name, _ready(judge, replace(corpus, systems=systems), with_references), cache)
            for name, judge in zip(self.names, self.judges, strict=True)
        ]
        sample = _Sample()
        with ExitStack() as stack:
            for asker in askers:
                if isinstance(asker.judge.plugin, AbstractContextManager):
                    stack.enter_context(asker.judge.plugin)
            session = _Session(askers, systems, everything)
            records = session.records(candidates(corpus), sample, -(-len(corpus) // _SAMPLE))
            shelf = Shelf(enumerate(track(records, "judging", len(corpus))))
        if all(each.tally.failed and not (each.tally.judged or each.tally.cached) for each in askers):
            reason = next(iter(askers[0].tally.reasons))
            raise ComboError(f"the judge {askers[0].name} scored nothing: {reason}")
        scales = [
            scale_of(sample.of(place), _sign(asker, sample.of(place), sample.agreements, sign))
            for place, (asker, sign) in enumerate(zip(askers, expected or repeat(None), strict=False))
        ]
        signs = {name: scale.sign for name, scale in zip(self.names, scales, strict=True)}
        return Judged(replace(corpus, segments=_assessed(corpus, systems, shelf, scales)), signs)


def _is_cached(judge: Metric) -> bool:
    return judge.judges and getattr(judge.plugin, "cached", True)


def _ready(judge: Metric, corpus: Corpus, with_references: bool) -> Metric:
    if not judge.judges or (judge.needs_references and not with_references):
        return replace(judge, plugin=AgainstRivals(judge))
    if hasattr(judge.plugin, "_for_corpus"):
        return replace(judge, plugin=judge.plugin._for_corpus(corpus))
    return judge


@dataclass(frozen=True)
class _Session:
    askers: Sequence[Asker]
    systems: tuple[str, ...]
    everything: bool

    def records(self, segments: Iterable[Segment], sample: _Sample, stride: int) -> Iterator[_Record]:
        calls = (
            each.batch * each.concurrency * (_CALLS_AT_A_TIME if each.concurrency > 1 else 1)
            for each in self.askers
        )
        place = 0
        for chunk in batched_by_weight(segments, len, max(calls)):
            answers = [self._answers(asker, chunk) for asker in self.askers]
            for segment, *said in zip(chunk, *answers, strict=True):
                record = self._record(segment, said)
                if place % stride == 0:
                    sample.add(segment, record)
                place += 1
                yield record

    def _answers(
        self, asker: Asker, chunk: Sequence[Segment]
    ) -> list[dict[tuple[str, str], Judgement | None]]:
        questions = [self._question(asker, segment) for segment in chunk]
        replies = asker([each for each in questions if len(each)])
        return [
            dict(zip(((h.system, h.text) for h in each.hypotheses), next(replies), strict=True))
            if len(each)
            else {}
            for each in questions
        ]

    def _question(self, asker: Asker, segment: Segment) -> Segment:
        """The hypotheses that are worth asking about. A judge that needs no references sees none."""
        plugin = asker.judge.plugin
        hypotheses = list(segment.hypotheses)
        if len(self.systems) == 1 and not (
            getattr(plugin, "compares", False) or isinstance(plugin, AgainstRivals)
        ):
            hypotheses = [each for each in hypotheses if each.system in self.systems] or hypotheses
        if not getattr(plugin, "_reads_splices", True):
            hypotheses = [each for each in hypotheses if each.system in self.systems]
        if not self.everything:
            hypotheses = [each for each in hypotheses if not is_blank(each.text)]
            if not asker.is_free and len(self.systems) > 1 and len(set(segment.texts)) == 1:
                hypotheses = []
        references = segment.references if asker.judge.needs_references else ()
        question = replace(segment, hypotheses=hypotheses, references=references)
        question.job = vars(segment).get("job") or Job.equal(
            tuple(dict.fromkeys(h.system for h in segment.hypotheses))
        )
        return question

    def _record(
        self, segment: Segment, said: Sequence[Mapping[tuple[str, str], Judgement | None]]
    ) -> _Record:
        keys = dict.fromkeys(key for own in said for key in own)
        judgements = {key: [own.get(key) for own in said] for key in keys}
        failures = [asker.name for asker, own in zip(self.askers, said, strict=True) if None in own.values()]
        firsts = {each.system: each.text for each in reversed(segment.hypotheses)}
        rows = (judgements.get((system, firsts[system]), [None] * len(said)) for system in self.systems)
        return _Record(segment.document, judgements, failures, _scores(rows, len(said)))


def _scores(rows: Iterable[Sequence[Judgement | None]], judges: int) -> Matrix:
    return np.array([[each.score if each else np.nan for each in row] for row in rows]).reshape(-1, judges)


def _sign(asker: Asker, scores: Sequence[Vector], agreements: Sequence[float], expected: int | None) -> int:
    """As the judge states it, or as its scores show, or as it was in tuning; or else 1. Says which."""
    words = {1: "higher is better", -1: "lower is better"}
    if getattr(asker.judge.plugin, "higher_is_better", True) is not None:
        asker.show(words[asker.judge.sign])
        return asker.judge.sign
    evidence = direction_evidence(scores, agreements)
    if abs(evidence) >= SURE:
        sign = 1 if evidence > 0 else -1
        asker.show(f"its scores show that {words[sign]}")
    else:
        sign = expected or 1
        asker.show(f"{words[sign]}, as in tuning" if expected else "higher is taken as better")
    remedy = "To state it, add better=lower or better=higher to its spec."
    if sign != (expected or 1):
        warn(f"the scores of the judge {asker.name} show that {words[sign]}, so they are read so. {remedy}")
    elif sign * evidence < -1:
        warn(
            f"the judge {asker.name} is read as if {words[sign]}, though its scores hint otherwise. {remedy}"
        )
    return sign


def _assessed(
    corpus: Corpus, systems: Sequence[str], shelf: Shelf[_Record], scales: Sequence[Scale]
) -> Callable[[], Iterator[Segment]]:
    def contests() -> Iterator[Contest]:
        return (Contest.of(each.document, each.firsts, scales) for each in shelf.by_key())

    means = job_means(contests()) if len(systems) > 1 else None

    def segments() -> Iterator[Segment]:
        by_segment: Iterable[Iterable[Vector]] = repeat(()) if means is None else standings(contests(), means)
        for segment, record, rows in zip(corpus, shelf.by_key(), by_segment, strict=False):
            by_system = dict(zip(systems, rows, strict=False))
            segment.assessment = Assessment(record.judgements, scales, by_system, record.failures)
            yield segment

    return segments
