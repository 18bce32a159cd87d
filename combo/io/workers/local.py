"""Workers that are processes of this machine.

Each has a pipe of its own. The standard library's pools share one, and can hang when a worker is killed while
writing to it.
"""

import pickle
import signal
import socket
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing import get_context
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from combo.base.errors import ComboError
from combo.io.workers.parcel import pack, unpack
from combo.io.workers.protocol import AHEAD, Task, reply

R = TypeVar("R")

FORKS = sys.platform == "linux"
"""Forked workers start at once and share loaded models; elsewhere forking is not safe."""

_LONG_STREAM = 16
"""Items for each worker. With fewer, one queued behind a slow one would leave other workers idle at the end."""


class _Worker(NamedTuple):
    process: Any
    pipe: Connection


_resting: list[_Worker] = []
"""Spawned workers are slow to start and to load their models, so they stay for the next task."""


@dataclass(frozen=True)
class Forked:
    count: int

    def replies(self, task: Task, items: Iterable[Any]) -> Generator[bytes, None, None]:
        if isinstance(items, Sequence):  # The workers inherit the items too, with all that these have cached.
            task, items = partial(_at, task, items), range(len(items))
        workers: list[_Worker] = []
        try:
            for _ in range(self.count):
                workers.append(_start("fork", task, [worker.pipe for worker in workers]))
            yield from _dispatch([worker.pipe for worker in workers], map(pickle.dumps, items))
        finally:
            _end(workers)


@dataclass(frozen=True)
class Spawned:
    count: int

    def replies(self, task: Task, items: Iterable[Any]) -> Generator[bytes, None, None]:
        parcel = pickle.dumps(_Parcel(pack(task)))
        workers: list[_Worker] = []
        try:
            while len(workers) < self.count:
                worker = _resting.pop() if _resting else _start("spawn", None, None)
                if worker.process.is_alive():
                    workers.append(worker)
                else:
                    _end([worker])
            pipes = [worker.pipe for worker in workers]
            for pipe in pipes:
                _talk(pipe.send_bytes, parcel)
            yield from _dispatch(pipes, map(pickle.dumps, items))
            _resting.extend(workers)
            workers.clear()
        finally:
            _end(workers)


class _Parcel(bytes):
    """The task for the items that follow."""


def _start(method: str, task: Task | None, inherited: Sequence[Connection] | None) -> _Worker:
    context: Any = get_context(method)
    ours, theirs = context.Pipe()
    inherited = [] if inherited is None else [*inherited, ours]
    process = context.Process(target=_serve, args=(task, theirs, inherited), daemon=True)
    process.start()
    theirs.close()
    return _Worker(process, ours)


def _end(workers: Iterable[_Worker]) -> None:
    for process, pipe in workers:
        process.kill()
        process.join()
        pipe.close()


def _dispatch(pipes: Sequence[Connection], messages: Iterator[bytes]) -> Iterator[bytes]:
    """In a long stream, a worker's next item waits in its pipe, so that it need not wait for this process.

    Only an item that fits there may: with a longer one, both ends could be stuck writing.
    """
    given: dict[Any, deque[int]] = {pipe: deque() for pipe in pipes}
    done: dict[int, bytes] = {}
    sent = returned = 0
    room = min(map(_room, pipes))
    waiting = next(messages, None)
    while waiting is not None or returned < sent:
        pipe = min(pipes, key=lambda each: len(given[each]))
        most = 2 if sent >= _LONG_STREAM * len(pipes) and len(waiting or b"") <= room else 1
        if waiting is not None and len(given[pipe]) < most and sent - returned < AHEAD * len(pipes):
            _talk(pipe.send_bytes, waiting)
            given[pipe].append(sent)
            sent += 1
            waiting = next(messages, None)
        elif returned in done:
            returned += 1
            yield done.pop(returned - 1)
        else:
            for ready in wait([each for each in pipes if given[each]]):
                done[given[ready].popleft()] = _talk(ready.recv_bytes)  # type: ignore[union-attr]


def _room(pipe: Connection) -> int:
    """The bytes that it surely takes while nobody reads. Linux reports double, to count its own overhead."""
    with socket.fromfd(pipe.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as end:
        end.setblocking(True)  # or a default timeout, if the program set one, makes the pipe non-blocking
        with suppress(OSError):
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
        return end.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF) // 2


def _talk(action: Callable[..., R], *arguments: bytes) -> R:
    try:
        return action(*arguments)
    except (EOFError, OSError):
        guard = "" if FORKS else ' A script must start its work under `if __name__ == "__main__":`.'
        raise ComboError(
            f"a worker process died, most likely for lack of memory. Try again with fewer workers (-j 1).{guard}"
        ) from None


def _serve(task: Task, pipe: Connection, inherited: Sequence[Connection]) -> None:
    # The parent answers Ctrl-C and a closed terminal, and ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for other in inherited:  # or this worker would never learn that the parent is gone
        other.close()
    with suppress(EOFError, OSError):
        while True:
            item = pipe.recv()
            if isinstance(item, _Parcel):
                # Unpacked along with the first item, whose reply can tell of a failure.
                task = partial(_unpacking, cache(partial(unpack, item, "a worker process")))
            else:
                pipe.send_bytes(reply(task, item))


def _at(task: Task, items: Sequence[Any], place: int) -> Any:
    return task(items[place])


def _unpacking(unpacked: Callable[[], Task], item: Any) -> Any:
    return unpacked()(item)
