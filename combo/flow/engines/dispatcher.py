"""Sending an engine the sources that it has no reply for, and counting what became of them."""

import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from combo.base import progress
from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_HYPOTHESES, MAX_LINE_CHARACTERS
from combo.base.text.normalize import is_blank
from combo.flow.engines.cache import Cache, digest
from combo.flow.engines.protocol import Engine, Reply
from combo.io.formats.shelf import Shelf

_PATIENCE = 5
"""Failures in a row after which the engine as a whole is doubted. A first batch that fails is enough."""
_REASONS_SHOWN = 4
_SEGMENTS_SHOWN = 5


class Request(NamedTuple):
    source: str
    places: Sequence[int] = ()
    """The segments that have this source."""


class Dispatcher:
    """Several threads may call `work` at once. Each saves its replies before it asks for more.

    A call that fails is halved until the sources at fault are found. So that a broken engine does not take
    hours over that, it is tried on another source first, and stopped if it fails there too.
    """

    def __init__(
        self, name: str, engine: Engine, settings: bytes, cache: Cache, sources: Iterable[str]
    ) -> None:
        self.engine = engine
        self.summary = Summary(name)
        self._settings, self._cache = settings, cache
        self._lock, self._probe_lock = threading.Lock(), threading.Lock()
        self._probes: list[str] = []
        """Sources to try the engine on: one that it has translated, or else the first and the last."""
        self._failures_in_a_row = _PATIENCE - 1 if getattr(engine, "batch", 1) > 1 else 0
        groups = Shelf(self._missing(sources)).groups()
        self._requests = (Request(group[0][0], [place for _, place in group]) for group in groups)

    def key(self, source: str) -> bytes:
        return digest(self._settings.hex(), source)

    def work(self, count: Callable[[int], None]) -> None:
        """Translate until nothing is left, telling `count` of the segments that are done with."""
        while not self.summary.stopped:
            with self._lock:
                batch = list(islice(self._requests, getattr(self.engine, "batch", 1)))
            if not batch:
                return
            self._attempt(batch, count)

    def _missing(self, sources: Iterable[str]) -> Iterator[tuple[str, tuple[str, int]]]:
        for place, source in enumerate(sources):
            if is_blank(source):
                continue
            if (key := self.key(source)) in self._cache:
                self.summary.cached += 1
                self._probes = [source]
            else:
                self.summary.pending += 1
                if not self.summary.cached:
                    self._probes = [source, *self._probes[-1:]]
                yield key.hex(), (source, place)

    def _attempt(self, batch: list[Request], count: Callable[[int], None]) -> None:
        failure = self._call(batch)
        divisible = len(batch) > 1 and isinstance(failure, ComboError)
        if failure:
            self._count_failures(
                1 if divisible else len(batch), probes=1 if isinstance(failure, TimeoutError) else 2
            )
        if divisible and not self.summary.stopped:
            for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]):
                if not self.summary.stopped:
                    self._attempt(half, count)
            return
        with self._lock:
            for request in batch:
                if self.key(request.source) in self._cache:
                    self.summary.translated += len(request.places)
                elif failure:
                    self.summary.fail(request.places, str(failure))
        count(sum(len(request.places) for request in batch))

    def _count_failures(self, failures: int, probes: int) -> None:
        with self._probe_lock:
            self._failures_in_a_row += failures
            if self._failures_in_a_row >= _PATIENCE and not self.summary.stopped:
                calls = (self._call([Request(source)], again=True) for source in self._probes[:probes])
                if all(calls):
                    self.summary.stopped = True

    def _call(self, batch: list[Request], again: bool = False) -> Exception | None:
        """Ask for what the cache lacks, which a probe or another run may have added. Returns any failure."""
        asked = [request for request in batch if again or self.key(request.source) not in self._cache]
        try:
            replies = list(self.engine.translate([request.source for request in asked])) if asked else []
            if len(replies) != len(asked):
                raise ComboError(f"the engine gave {len(replies):,} replies for {len(asked):,} sources.")
        except (ComboError, TimeoutError) as failure:
            return failure
        outcomes = list(zip(asked, map(_checked, replies), strict=True))
        good = {request.source: reply for request, reply in outcomes if not isinstance(reply, ComboError)}
        self._cache.put({self.key(source): reply for source, reply in good.items()})
        with self._lock:
            if asked:
                self._failures_in_a_row = 0
            if good:
                self._probes = [min(good, key=len)]
            for request, reply in outcomes:
                if isinstance(reply, ComboError) and request.places:
                    self.summary.fail(request.places, str(reply))
        return None


def _checked(reply: Reply) -> Reply:
    if isinstance(reply, ComboError):
        return reply
    if all(is_blank(each.text) for each in reply):
        return ComboError("the translation was empty.")
    if len(reply) > MAX_HYPOTHESES or any(len(each.text) > MAX_LINE_CHARACTERS for each in reply):
        return ComboError(
            f"the reply is past the limit of {MAX_LINE_CHARACTERS:,} characters or {MAX_HYPOTHESES:,} hypotheses."
        )
    if any(re.search("[\ud800-\udfff]", each.text) for each in reply):
        return ComboError("the reply holds a lone surrogate, which is half of a character.")
    return reply


@dataclass
class Summary:
    """Counts segments, so a repeated source counts each time."""

    name: str
    cached: int = 0
    pending: int = 0
    translated: int = 0
    reasons: dict[str, tuple[int, list[int]]] = field(default_factory=dict)
    """For the first few causes of failure: how many segments, and the first of them."""
    stopped: bool = False

    def fail(self, places: Sequence[int], reason: str) -> None:
        if reason in self.reasons or len(self.reasons) < _REASONS_SHOWN:
            count, first = self.reasons.get(reason, (0, []))
            self.reasons[reason] = count + len(places), sorted([*first, *places])[:_SEGMENTS_SHOWN]

    def show(self) -> None:
        failed = self.pending - self.translated
        line = f"{self.name}: {self.translated:,} translated, {self.cached:,} from the cache"
        if not failed:
            if progress.enabled:
                print(line, file=sys.stderr)
            return
        lines = [f"{line}, {failed:,} failed. Failures are left empty, and the next run tries them again."]
        for reason, (count, first) in sorted(self.reasons.items(), key=lambda item: item[1][1]):
            more = f" and {count - len(first):,} more" if count > len(first) else ""
            numbers = ", ".join(str(place + 1) for place in first)
            lines.append(f"{'segments' if count > 1 else 'segment'} {numbers}{more}: {reason}")
        if rest := failed - sum(count for count, _ in self.reasons.values()):
            cause = "the engine was stopped, as nothing worked" if self.stopped else "other causes"
            lines.append(f"{rest:,} more: {cause}.")
        warn("\n".join(lines).replace("\n", "\n  "))
