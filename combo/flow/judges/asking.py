"""Asking one judge about many segments: once for each text, in batches, through the cache."""

import sys
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from combo.base import progress
from combo.base.batching import batched_by_weight
from combo.base.errors import ComboError, warn
from combo.base.issues import Issue
from combo.base.tables import printable
from combo.core.hypothesis import Hypothesis
from combo.core.judgement import Judgement
from combo.core.metrics import Metric
from combo.core.plugins.spec import Unregistered
from combo.core.segment import Segment
from combo.flow.engines.cache import Cache, digest
from combo.flow.engines.protocol import identity

_BATCH = 256
_PATIENCE = 8
"""Calls for single segments that may fail in a row, before the judge as a whole is given up."""
_REASONS_SHOWN = 3

failed_judges: ContextVar[list[str]] = ContextVar("failed_judges")
"""Where it is set, the judges that failed, and might not on another run, are added to it."""


@dataclass
class Tally:
    judged: int = 0
    cached: int = 0
    failed: int = 0
    """Segments, where the other two count texts."""
    reasons: dict[str, int] = field(default_factory=dict)
    """For the first few causes of failure, the first segment."""


@dataclass
class _Question:
    segment: Segment
    """With only the hypotheses to ask about."""
    keys: Sequence[bytes]
    failure: str | None = None


class Asker:
    """A call that fails is halved until the segments at fault are found. One that hangs is not, as that takes long."""

    def __init__(self, name: str, judge: Metric, cache: Cache) -> None:
        self.name, self.judge, self.tally = name, judge, Tally()
        self.is_free = not getattr(judge.plugin, "cached", True)
        self.batch: int = getattr(judge.plugin, "batch", None) or _BATCH
        self.concurrency: int = getattr(judge.plugin, "concurrency", 1)
        # The code of a class that is not installed may change between runs, and its name would not show it.
        lasts = not (self.is_free or isinstance(judge.spec, Unregistered))
        self._cache = cache if lasts else Cache(None)
        self._settings = digest("judge", identity(judge.plugin)).hex() if lasts else ""
        self._failures_in_a_row = 0
        self._last_failure = ""
        self.direction = ""
        """In words, once it is settled."""

    @property
    def gave_up(self) -> bool:
        return self._failures_in_a_row >= _PATIENCE

    def __call__(self, segments: Sequence[Segment]) -> Iterator[list[Judgement | None]]:
        """For each segment, a judgement of each hypothesis, or None where the judge failed."""
        return self._unstored(segments) if self.is_free else self._stored(segments)

    def _unstored(self, segments: Sequence[Segment]) -> Iterator[list[Judgement | None]]:
        for segment, verdict in zip(segments, self.judge.verdicts(segments), strict=True):
            failed = isinstance(verdict, ComboError)
            judgements = [None] * len(segment) if isinstance(verdict, ComboError) else verdict
            self.tally.judged += sum(each is not None for each in judgements)
            if any(each is None for each in judgements):
                self._count_failure(segment, str(verdict) if failed else "a translation has no score.")
            yield list(judgements)

    def _stored(self, segments: Sequence[Segment]) -> Iterator[list[Judgement | None]]:
        keys = list(map(self._keys, segments))
        questions = list(self._questions(segments, keys))
        batches = list(batched_by_weight(questions, lambda each: len(each.keys), self.batch))
        if self.concurrency > 1 and len(batches) > 1:
            from multiprocessing.pool import ThreadPool  # Its threads do not hold up an interrupted run.

            with ThreadPool(self.concurrency) as pool:
                for _ in pool.imap_unordered(self._attempt, batches):
                    pass
        else:
            for batch in batches:
                self._attempt(batch)
        self.tally.judged += sum(key in self._cache for each in questions for key in each.keys)
        causes = {key: each.failure for each in questions if each.failure for key in each.keys}
        for segment, own in zip(segments, keys, strict=True):
            judgements = list(map(self._recalled, own))
            if None in judgements:
                cause = causes.get(own[judgements.index(None)])
                self._count_failure(segment, cause or "a translation got no score.")
            yield judgements

    def _keys(self, segment: Segment) -> list[bytes]:
        rivals = sorted(set(segment.texts)) if getattr(self.judge.plugin, "compares", False) else ()
        source = segment.source if self.judge.needs_source else None
        context = digest(self._settings, source, list(segment.references), rivals).hex()
        return [digest(context, text) for text in segment.texts]

    def _questions(self, segments: Sequence[Segment], keys: Sequence[list[bytes]]) -> Iterator[_Question]:
        seen: set[bytes] = set()
        for segment, own in zip(segments, keys, strict=True):
            distinct = dict(zip(reversed(own), reversed(segment.hypotheses), strict=True))
            new = [key for key in dict.fromkeys(own) if key not in seen]
            seen.update(new)
            missing = [key for key in new if key not in self._cache]
            if missing and getattr(self.judge.plugin, "compares", False):
                missing = new
            self.tally.cached += len(new) - len(missing)
            if missing:
                yield _Question(replace(segment, hypotheses=[distinct[key] for key in missing]), missing)

    def _attempt(self, batch: Sequence[_Question]) -> None:
        if self.gave_up:
            for question in batch:
                question.failure = self._last_failure
            return
        try:
            verdicts = self.judge.verdicts([each.segment for each in batch])
        except (ComboError, TimeoutError) as error:
            self._last_failure = str(error) or "it took too long."
            timed_out = isinstance(error, TimeoutError)
            if len(batch) > 1 and not timed_out:
                self._attempt(batch[: len(batch) // 2])
                self._attempt(batch[len(batch) // 2 :])
                return
            for question in batch:
                question.failure = self._last_failure
            self._failures_in_a_row += _PATIENCE // 2 if timed_out else 1
            return
        self._failures_in_a_row = 0
        replies = {}
        for question, verdict in zip(batch, verdicts, strict=True):
            if isinstance(verdict, ComboError):
                question.failure = str(verdict)
                continue
            for key, each in zip(question.keys, verdict, strict=True):
                if each is not None:
                    replies[key] = [Hypothesis("", score=each.score, record=each.issues or None)]
        self._cache.put(replies)

    def _recalled(self, key: bytes) -> Judgement | None:
        """The cache holds a judgement as it would a reply, with the issues as its record."""
        for reply in self._cache.get(key, self.name):
            if reply.score is not None:
                return Judgement(reply.score, tuple(Issue(*issue) for issue in reply.record or ()))
        return None

    def _count_failure(self, segment: Segment, reason: str) -> None:
        self.tally.failed += 1
        if len(self.tally.reasons) < _REASONS_SHOWN:
            self.tally.reasons.setdefault(reason, segment.index + 1)

    def begin_round(self) -> None:
        """All that was asked is asked again, and must not count twice."""
        judged = 0 if self.is_free else self.tally.judged
        self.tally = Tally(judged, cached=-judged)

    def show(self) -> None:
        tally = self.tally
        line = f"the judge {printable(self.name)}: {tally.judged:,} translations scored"
        if not self.is_free:
            line += f", {max(tally.cached, 0):,} from the cache"
        line += f"; {self.direction}."
        if not tally.failed:
            if progress.enabled:
                print(line, file=sys.stderr)
            return
        if not self.is_free:
            failed_judges.get([]).append(self.name)
        stop = " It was stopped, as nothing worked." if self.gave_up else ""
        lines = [f"{line} It failed on {tally.failed:,} of the segments, which the rest decide.{stop}"]
        lines += [f"segment {number:,}: {reason}" for reason, number in tally.reasons.items()]
        warn("\n".join(lines).replace("\n", "\n  "))
