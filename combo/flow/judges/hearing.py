"""One pass of the judges over a corpus: what each is asked, and the record of its answers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.batching import batched_by_weight
from combo.base.text.normalize import is_blank
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.judgement import Judgement, score_matrix
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.flow.judges.asking import Asker
from combo.flow.judges.rivals import AgainstRivals

_CALLS_AT_A_TIME = 8


class Record(NamedTuple):
    document: str | None
    judgements: dict[tuple[str, str], list[Judgement | None]]
    failures: list[str]
    firsts: Matrix
    """The scores as [system, judge]."""
    splices: list[Hypothesis]


@dataclass
class Sample:
    scores: list[Matrix] = field(default_factory=list)
    agreements: list[float] = field(default_factory=list)

    def add(self, segment: Segment, record: Record) -> None:
        self.scores.append(score_matrix(record.judgements.values(), record.firsts.shape[1]))
        rows = np.flatnonzero(segment.voters)[:20]
        pairs = len(rows) * (len(rows) - 1)
        alike = pairwise_chrf1(segment, rows, rows) if pairs else None
        self.agreements.append(np.nan if alike is None else (alike.sum() - alike.trace()) / pairs)

    def of(self, judge: int) -> list[Vector]:
        return [scores[:, judge] for scores in self.scores]


@dataclass(frozen=True)
class Hearing:
    askers: Sequence[Asker]
    systems: tuple[str, ...]
    everything: bool

    def records(self, segments: Iterable[Segment], sample: Sample, stride: int) -> Iterator[Record]:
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

    def _record(self, segment: Segment, said: Sequence[Mapping[tuple[str, str], Judgement | None]]) -> Record:
        keys = dict.fromkeys(key for own in said for key in own)
        judgements = {key: [own.get(key) for own in said] for key in keys}
        failures = [asker.name for asker, own in zip(self.askers, said, strict=True) if None in own.values()]
        firsts = {each.system: each.text for each in reversed(segment.hypotheses)}
        rows = (judgements.get((system, firsts[system]), [None] * len(said)) for system in self.systems)
        splices = [each for each in segment.hypotheses if each.origins and each.system not in self.systems]
        return Record(segment.document, judgements, failures, score_matrix(rows, len(said)), splices)
