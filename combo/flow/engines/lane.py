"""One engine's way through the sources that it has no reply for."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.base.limits import MAX_HYPOTHESES, MAX_LINE_CHARACTERS
from combo.base.text.normalize import is_blank
from combo.flow.engines.cache import Cache, digest
from combo.flow.engines.protocol import Engine, Reply
from combo.flow.engines.summary import Summary
from combo.io.formats.shelf import Shelf

_PATIENCE = 5
"""Failures in a row after which the engine as a whole is doubted. A first batch that fails is enough."""


class Request(NamedTuple):
    source: str
    places: Sequence[int] = ()
    """The segments that have this source."""


class Lane:
    """Several threads may call `work` at once. Each saves its replies before it asks for more.

    A call that fails is halved until the sources at fault are found. So that a broken engine does not take
    hours over that, it is tried on another source first, and stopped if it fails there too.
    """

    def __init__(
        self, name: str, engine: Engine, settings: bytes, cache: Cache, sources: Iterable[str]
    ) -> None:
        self.engine, self.summary = engine, Summary(name)
        self._settings, self._cache = settings, cache
        self._lock, self._trial_lock = threading.Lock(), threading.Lock()
        self._witnesses: list[str] = []
        """Sources to try the engine on: one that it has translated, or else the first and the last."""
        self._streak = _PATIENCE - 1 if getattr(engine, "batch", 1) > 1 else 0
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
                self._witnesses = [source]
            else:
                self.summary.pending += 1
                if not self.summary.cached:
                    self._witnesses = [source, *self._witnesses[-1:]]
                yield key.hex(), (source, place)

    def _attempt(self, batch: list[Request], count: Callable[[int], None]) -> None:
        failure = self._call(batch)
        divisible = len(batch) > 1 and isinstance(failure, ComboError)
        if failure:
            self._doubt(1 if divisible else len(batch), trials=1 if isinstance(failure, TimeoutError) else 2)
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

    def _doubt(self, failures: int, trials: int) -> None:
        with self._trial_lock:
            self._streak += failures
            if self._streak >= _PATIENCE and not self.summary.stopped:
                calls = (self._call([Request(source)], again=True) for source in self._witnesses[:trials])
                if all(calls):
                    self.summary.stopped = True

    def _call(self, batch: list[Request], again: bool = False) -> Exception | None:
        """Ask for what the cache lacks, which a trial or another run may have added. Returns any failure."""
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
                self._streak = 0
            if good:
                self._witnesses = [min(good, key=len)]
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
    return reply
