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
from combo.base.text.normalize import with_ends_of
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.flow.engines.cache import Cache, cache_file, digest
from combo.flow.engines.dispatcher import Dispatcher
from combo.flow.engines.protocol import identity
from combo.io.formats.corpus_reader import undoing
from combo.io.formats.part import survey
from combo.io.formats.slips import Roles, Text, warn_of_slipped_rows
from combo.options.shared import AnyPath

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
    dispatchers = _translate(corpus, engines, replies)

    def segments() -> Iterator[Segment]:
        for segment in corpus:
            joint = list(segment.hypotheses)
            for name, dispatcher in dispatchers.items():
                source = segment.source or ""
                own = replies.get(dispatcher.key(source), name) or [Hypothesis("", name)]
                joint += [replace(each, text=with_ends_of(source, each.text)) for each in own]
            segment.hypotheses = sorted(joint, key=lambda hypothesis: hypothesis.system)
            yield segment

    systems = tuple(sorted([*corpus.systems, *engines]))
    found = survey("the engines' output", segments)
    roles = Roles(systems, has_source=True, reference_count=0)
    texts = [Text(name, checked=name not in engines) for name in roles.names()]
    warn_of_slipped_rows(texts, map(roles.row, segments()))
    return replace(
        corpus,
        systems=systems,
        segments=undoing(segments, systems, found.longest_list // len(systems), undo),
        engine_features=dict(sorted(found.features.items())),
    )


def _translate(corpus: Corpus, engines: Mapping[str, Any], replies: Cache) -> dict[str, Dispatcher]:
    """Fill the cache. Engines with the same settings share one dispatcher, and so run once."""
    settings = {name: digest(identity(engine)) for name, engine in engines.items()}
    distinct: dict[bytes, Dispatcher] = {}
    for name, key in settings.items():
        if key not in distinct:
            distinct[key] = Dispatcher(
                name, engines[name], key, replies, (each.source or "" for each in corpus)
            )
    _run([each for each in distinct.values() if each.summary.pending])
    summaries = [each.summary for each in distinct.values()]
    for summary in summaries:
        summary.show()
    if not (corpus.systems or any(each.cached or each.translated or not each.pending for each in summaries)):
        raise ComboError("no engine translated anything.")
    return {name: distinct[key] for name, key in settings.items()}


def _run(dispatchers: Sequence[Dispatcher]) -> None:
    """Every engine starts before any translates, so that a mistake in one costs nothing with the others."""
    events: SimpleQueue[int | Exception | None] = SimpleQueue()
    threads: list[threading.Thread] = []

    def work(dispatcher: Dispatcher) -> None:
        try:
            dispatcher.work(events.put)
        except Exception as error:
            events.put(error)
        finally:
            events.put(None)

    with ExitStack() as stack:
        stack.callback(_join, threads)
        for each in dispatchers:
            if isinstance(each.engine, AbstractContextManager):
                stack.enter_context(each.engine)
        try:
            for each in dispatchers:
                for _ in range(min(getattr(each.engine, "concurrency", 1), each.summary.pending)):
                    thread = threading.Thread(target=work, name=each.summary.name, args=(each,), daemon=True)
                    thread.start()
                    threads.append(thread)
            total = sum(each.summary.pending for each in dispatchers)
            for _ in progress.track(_finished(events, threads), "translating", total):
                pass
        except BaseException:
            for each in dispatchers:
                each.summary.stopped = True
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
                clear_line = "\r\033[K" if sys.stderr.isatty() else ""
                print(f"{clear_line}waiting for {busy}", file=sys.stderr)
            continue
        if isinstance(event, Exception):
            raise event
        if event is None:
            running -= 1
        else:
            yield from range(event)


def _join(threads: Sequence[threading.Thread]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
