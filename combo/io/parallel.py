"""Running one task over a stream of items on several cores or machines, with results in order.

A task must pickle, and its result must depend on the item alone: a lost worker's items are run again.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, TypeVar

from combo.base.batching import batched_by_weight
from combo.base.errors import ComboError
from combo.base.progress import track
from combo.core.corpus import Corpus
from combo.core.segment import Segment
from combo.io.workers import local
from combo.io.workers.protocol import chosen, results

T = TypeVar("T")
R = TypeVar("R")

BATCH_HYPOTHESES = 1000

_batch: ContextVar[Sequence[Segment]] = ContextVar("batch", default=())
"""The segments that `map_segments` has yet to finish in this process, the one in hand last."""


def worker_count(jobs: int | None) -> int:
    """None means every core that this process may use."""
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise ComboError(f"the number of workers (-j) must be at least 1, not {jobs}.")
    return jobs


def map_segments(
    task: Callable[[Segment], R], segments: Iterable[Segment], jobs: int | None, label: str, total: int
) -> Iterator[R]:
    """task(segment) for each, in batches, with progress."""
    packed = segments.packed(BATCH_HYPOTHESES) if isinstance(segments, Corpus) else None
    batches = packed or batched_by_weight(segments, lambda segment: len(segment) + 3, BATCH_HYPOTHESES)
    return track(chain.from_iterable(map_ordered(_Each(task), batches, jobs)), label, total)


def map_ordered(task: Callable[[T], R], items: Iterable[T], jobs: int | None) -> Iterator[R]:
    """The task goes to each worker once, and only a few items are held at a time. A cluster overrides `jobs`."""
    count, workers = worker_count(jobs), chosen.get()
    if workers is None:
        count, items = _counted(items, count)
        if count <= 1:
            yield from map(task, items)
            return
        workers = local.Forked(count) if local.FORKS else local.Spawned(count)
    with closing(workers.replies(task, items)) as replies:
        yield from results(replies)


def together(compute: Callable[[Sequence[Segment]], Sequence[R]], segment: Segment) -> R:
    """compute([segment])[0], for work whose cost is in the call: the rest of the batch is done with it."""
    batch = _batch.get()
    if compute not in segment.cached(_ahead):
        group = batch if batch and batch[-1] is segment else [segment]
        for each, result in zip(group, compute(group), strict=True):
            each.cached(_ahead)[compute] = result
    return segment.cached(_ahead)[compute]


def _ahead(_: Segment) -> dict[Any, Any]:
    return {}


def _counted(items: Iterable[T], most: int) -> tuple[int, Iterable[T]]:
    if isinstance(items, Sequence):
        return min(len(items), most), items
    rest = iter(items)
    head = list(islice(rest, most))
    return len(head), chain(iter(head), rest)


@dataclass(frozen=True)
class _Each:
    task: Callable[[Segment], Any]

    def __call__(self, batch: Iterable[Segment]) -> list[Any]:
        # Each segment is let go as soon as it is done, and its tables with it.
        left = batch if isinstance(batch, list) else list(batch)
        left.reverse()
        done = []
        before = _batch.set(left)
        try:
            while left:
                done.append(self.task(left[-1]))
                left.pop()
        finally:
            _batch.reset(before)
        return done
