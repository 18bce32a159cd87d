"""Running engines side by side, and joining what they wrote to a corpus."""

import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from combo.base import progress
from combo.base.errors import ComboError, listing
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.flow.engines.cache import Cache, cache_file, digest
from combo.flow.engines.lane import Lane
from combo.flow.engines.protocol import identity
from combo.io.binary import AnyPath
from combo.io.formats.corpus_reader import undoing
from combo.io.formats.part import survey

_GRACE_SECONDS = 2.0
"""How long an interrupted run waits for the calls that are under way."""
_SILENT_SECONDS = 20.0


def with_engines(
    corpus: Corpus, engines: Mapping[str, Any], cache: bool | AnyPath = True, undo: Sequence[str] = ()
) -> Corpus:
    """The corpus with a system for each engine. They run now, and their replies are streamed from disk."""
    if not corpus.has_source:
        raise ComboError("engines need the source text. Give it with -s.")
    if taken := engines.keys() & set(corpus.systems):
        raise ComboError(f"a file and an engine are both named {listing(taken)}. Rename one, as NAME=SPEC.")
    replies = Cache(cache_file(cache))
    settings = {name: digest(identity(engine)) for name, engine in engines.items()}
    lanes: dict[bytes, Lane] = {}
    for name, own in settings.items():
        if own not in lanes:
            lanes[own] = Lane(name, engines[name], own, replies, (segment.source or "" for segment in corpus))
    _run([lane for lane in lanes.values() if lane.summary.pending])
    summaries = [lane.summary for lane in lanes.values()]
    for summary in summaries:
        summary.show()
    if not (corpus.systems or any(each.cached or each.translated or not each.pending for each in summaries)):
        raise ComboError("no engine translated anything.")

    def segments() -> Iterator[Segment]:
        for segment in corpus:
            joint = list(segment.hypotheses)
            for name, own in settings.items():
                joint += replies.get(lanes[own].key(segment.source or ""), name) or [Hypothesis("", name)]
            segment.hypotheses = sorted(joint, key=lambda hypothesis: hypothesis.system)
            yield segment

    systems, found = tuple(sorted([*corpus.systems, *engines])), survey("the engines' output", segments)
    return replace(
        corpus,
        systems=systems,
        segments=undoing(segments, systems, found.longest_list // len(systems), undo),
        engine_features=dict(sorted(found.features.items())),
    )


def _run(lanes: Sequence[Lane]) -> None:
    """Every engine starts before any translates, so that a mistake in one costs nothing with the others."""
    events: SimpleQueue[int | Exception | None] = SimpleQueue()
    threads: list[threading.Thread] = []

    def work(lane: Lane) -> None:
        try:
            lane.work(events.put)
        except Exception as error:
            events.put(error)
        finally:
            events.put(None)

    with ExitStack() as stack:
        stack.callback(_join, threads)
        for lane in lanes:
            if isinstance(lane.engine, AbstractContextManager):
                stack.enter_context(lane.engine)
        try:
            for lane in lanes:
                for _ in range(min(getattr(lane.engine, "concurrency", 1), lane.summary.pending)):
                    thread = threading.Thread(target=work, name=lane.summary.name, args=(lane,), daemon=True)
                    thread.start()
                    threads.append(thread)
            for _ in progress.track(
                _finished(events, threads), "translating", sum(lane.summary.pending for lane in lanes)
            ):
                pass
        except BaseException:
            for lane in lanes:
                lane.summary.stopped = True
            raise


def _finished(
    events: "SimpleQueue[int | Exception | None]", threads: Sequence[threading.Thread]
) -> Iterator[int]:
    """An item for each segment that is done with, until every thread has sent its None."""
    running = len(threads)
    while running:
        try:
            event = events.get(timeout=_SILENT_SECONDS)
        except Empty:
            if progress.enabled:
                busy = listing(sorted({thread.name for thread in threads if thread.is_alive()}))
                print("\r\033[K" * sys.stderr.isatty() + f"waiting for {busy}", file=sys.stderr)
            continue
        if isinstance(event, Exception):
            raise event
        running -= event is None
        yield from range(event or 0)


def _join(threads: Sequence[threading.Thread]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
