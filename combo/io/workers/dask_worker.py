"""What runs in a Dask worker."""

import pickle
import threading
import time
from contextvars import Context
from importlib.metadata import version

from distributed import get_worker

from combo.base.errors import ComboError
from combo.io.workers import peers
from combo.io.workers.parcel import unpack
from combo.io.workers.protocol import Task, failure, reply

VERSION = version("combo-mt")

_KEPT = 4
"""Tasks. Several clients may take turns."""

_turn = threading.Lock()
"""Native searches, and the caches around models, are not thread-safe. They hold the GIL in any case."""
_tasks: dict[tuple[str, int], Task] = {}


def serve(parcel: bytes, order: bytes) -> bytes:
    """The replies to a group of items, and the seconds that they took."""
    label, homes, messages = pickle.loads(order)
    worker = get_worker()
    with _turn:
        try:
            task = _task(parcel, f"the worker {worker.address}", *label)
        except (ComboError, MemoryError) as error:
            return pickle.dumps(([failure(error)], 0.0))
        start = time.perf_counter()
        context = Context()
        context.run(peers.current.set, peers.Peers(worker, homes))
        replies = [context.run(reply, lambda each: task(pickle.loads(each)), each) for each in messages]
        return pickle.dumps((replies, time.perf_counter() - start))


def _task(parcel: bytes, name: str, session: str, number: int, live: list[int]) -> Task:
    """Unpacked once. `live` numbers the tasks that this client has not finished with."""
    task = _tasks.pop((session, number), None)
    finished = [key for key in _tasks if key[0] == session and key[1] < number and key[1] not in live]
    for key in {*finished, *list(_tasks)[: 1 - _KEPT]}:
        del _tasks[key]
    _tasks[session, number] = task = unpack(parcel, name) if task is None else task
    return task
