"""Workers that belong to a Dask cluster, as the client sees them. dask_worker.py is the other end.

Dask moves the data, and reruns what a lost worker held. Combo says where each task should go, because it
counts a process as one worker however many threads that has.
"""

import asyncio
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from importlib.metadata import version
from itertools import count
from typing import Any, NamedTuple
from uuid import uuid4

import dask.config
from dask.utils import parse_timedelta
from distributed import KilledWorker

from combo.base.batching import take
from combo.base.errors import ComboError, warn
from combo.io.workers.parcel import pack
from combo.io.workers.protocol import AHEAD, Task

VERSION = version("combo-mt")

_QUEUED = 2
"""For each worker: one group of items in hand, and the next on its way."""
_GROUP_SECONDS = 0.5
"""Each of Dask's tasks costs milliseconds, so quick items go in groups that take about this long."""
_GROUP_ITEMS, _GROUP_BYTES = 32, 4 << 20
_LOOK_SECONDS = 1.0
"""Between looks at which workers there are."""


class _Sent(NamedTuple):
    worker: str
    remote: Any
    """Dask's future."""
    outcome: Future[Any]


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._patience = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
        self._threads: dict[str, int] = {}
        self._homes: list[str] = []
        self._looked = 0.0
        self._session = uuid4().hex
        self._numbers = count()
        self._live: set[int] = set()
        self._closed = False

    def check(self) -> None:
        """Raise now what would stop any task: the work may first be a long time in the client."""
        for reply in self.replies(bool, [0] * len(self._workers())):
            if error := pickle.loads(reply)[1]:
                raise error
        if (threads := max(self._threads.values())) > 1:
            warn(
                f"a worker at {self._address} has {threads} threads, and Combo uses one in each process. "
                "To use every core, start them with: dask worker ADDRESS --nworkers CORES --nthreads 1"
            )

    def close(self) -> None:
        self._closed = True
        with suppress(OSError, asyncio.TimeoutError):
            self._client.close(timeout=self._patience)

    def replies(self, task: Task, items: Iterable[Any]) -> Generator[bytes, None, None]:
        number = next(self._numbers)
        messages = map(pickle.dumps, items)
        key = f"{self._session}-{number}"
        # A task, and not scattered data, so that the scheduler can make it again for a lost worker.
        parcel = self._submit(bytes, pack(task), key=f"combo-parcel-{key}")
        keys = (f"combo-{key}-{place}" for place in count())
        out: deque[_Sent] = deque()
        size, more = 1, True
        self._live.add(number)
        try:
            while more or out:
                workers = self._workers()
                running = [sent for sent in out if not sent.outcome.done()]
                loads = Counter(sent.worker for sent in running)
                idlest = min(workers, key=loads.__getitem__)
                if more and loads[idlest] < _QUEUED and len(out) < AHEAD * len(workers):
                    if more := bool(group := take(messages, len, _GROUP_BYTES, size)):
                        label = self._session, number, sorted(self._live)
                        out.append(self._send(idlest, next(keys), label, parcel, group))
                elif out[0].outcome.done():
                    replies, seconds = self._received(out.popleft().outcome)
                    fitting = int(_GROUP_SECONDS * len(replies) / max(seconds, 1e-6))
                    size = max(1, min(fitting, 2 * len(replies), _GROUP_ITEMS))
                    yield from replies
                else:
                    wait([sent.outcome for sent in running], _LOOK_SECONDS, FIRST_COMPLETED)
        finally:
            self._live.discard(number)
            if not self._closed:
                for sent in out:
                    sent.outcome.cancel()
                    sent.remote.release()
                parcel.release()

    def _send(self, worker: str, key: str, label: object, parcel: Any, group: list[bytes]) -> _Sent:
        order = pickle.dumps((label, self._homes, group))
        remote = self._submit(
            _entry(), VERSION, parcel, order, key=key, workers=[worker], allow_other_workers=True
        )
        return _Sent(
            worker, remote, asyncio.run_coroutine_threadsafe(_fetch(remote), self._client.loop.asyncio_loop)
        )

    def _submit(self, *call: Any, **options: Any) -> Any:
        self._check_connection()
        return self._client.submit(*call, **options)

    def _received(self, outcome: Future[Any]) -> tuple[list[bytes], float]:
        answer = outcome.result()
        if isinstance(answer, bytes):
            return pickle.loads(answer)
        if isinstance(answer, str):
            raise ComboError(answer)
        self._check_connection()
        if isinstance(answer, KilledWorker):
            raise ComboError(
                f"one part of the work ended every worker at {self._address} that tried it, most likely for lack "
                "of memory. Give the workers more (--memory-limit), and see their logs."
            )
        raise ComboError(f"the cluster at {self._address} failed: {answer!r}. See its logs, and run again.")

    def _workers(self) -> list[str]:
        """Those that are there now. If none is, they get as long to come as Dask gives a connection."""
        self._check_connection()
        deadline = time.monotonic() + self._patience
        while not self._threads or time.monotonic() > self._looked + _LOOK_SECONDS:
            try:
                self._threads = self._client.nthreads(callback_timeout=self._patience)
            # A client that has closed has no scheduler, hence the AttributeError.
            except (OSError, asyncio.TimeoutError, AttributeError):
                raise self._lost() from None
            self._looked = time.monotonic()
            if self._threads:
                self._homes = rehoused(self._homes, sorted(self._threads))
            elif self._looked > deadline:
                raise ComboError(
                    f"the scheduler at {self._address} has had no workers for {self._patience:g} seconds. "
                    f"Start some with: dask worker {self._address} --nworkers CORES --nthreads 1"
                )
            else:
                time.sleep(0.1)
        return list(self._threads)

    def _check_connection(self) -> None:
        if self._closed:
            raise ComboError(
                "the cluster's block has ended. Take all the results inside `with combo.cluster`."
            )
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> ComboError:
        return ComboError(
            f"lost the connection to the scheduler at {self._address}. Run again once it is back."
        )


def rehoused(homes: list[str], workers: list[str]) -> list[str]:
    """A place for each worker of the start. It changes hands only when its worker is gone."""
    present, homes = set(workers), list(homes or workers)
    for place, home in enumerate(homes):
        if home not in present:
            homes[place] = min(workers, key=Counter(homes).__getitem__)
    return homes


async def _fetch(remote: Any) -> Any:
    """The result or the exception, brought over as soon as there is one."""
    try:
        return await remote
    except Exception as error:
        return error


def _entry() -> Callable[[str, bytes, bytes], bytes | str]:
    """A local function travels as its code. So the scheduler needs no Combo, and a worker can say what it lacks."""

    def combo(wanted: str, parcel: bytes, order: bytes) -> bytes | str:
        from distributed import get_worker

        try:
            from combo.io.workers import dask_worker

            if wanted == dask_worker.VERSION:
                return dask_worker.serve(parcel, order)
            found = f"has Combo {dask_worker.VERSION}"
        except ImportError as error:
            found = f"cannot import Combo ({error})"
        return f"the worker {get_worker().address} {found}. Install Combo {wanted} there, and restart it."

    return combo
