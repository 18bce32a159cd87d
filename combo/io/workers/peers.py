"""Data that is spread over a cluster's workers, each part on one of them, and asked about from any."""

import asyncio
import pickle
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from combo.base.errors import ComboError

R = TypeVar("R")

_LOOK_SECONDS = 1.0
_gone: set[str] = set()


@dataclass(frozen=True)
class Peers:
    worker: Any
    """Dask's own object for this process."""
    homes: Sequence[str]
    """Part k is on the worker at homes[k % len(homes)]."""

    def ask(self, question: Callable[[int], R], parts: int) -> list[R]:
        """question(part) for each, from the part's worker. This one stands in for any that has been lost.

        A worker answers in Dask's own thread, beside its task: the question must only read, and be quick.
        """
        places = defaultdict(list)
        for part in range(parts):
            places[self.homes[part % len(self.homes)]].append(part)
        asked = {
            home: asyncio.run_coroutine_threadsafe(
                self._call(home, question, own), self.worker.loop.asyncio_loop
            )
            for home, own in places.items()
            if home != self.worker.address and home not in _gone
        }
        answers: dict[int, R] = {}
        for home, own in sorted(places.items(), key=lambda each: each[0] in asked):
            answer = asked[home].result() if home in asked else None
            found = list(map(question, own)) if answer is None else pickle.loads(answer)
            if isinstance(found, Exception):
                raise ComboError(f"the worker {home} cannot read its part of the data: {found}")
            answers.update(zip(own, found, strict=True))
        return [answers[part] for part in range(parts)]

    async def _call(self, home: str, question: Callable[[int], Any], parts: list[int]) -> bytes | None:
        """What Client.run does, but not by way of the scheduler. None if there is no answer."""
        run = self.worker.rpc(home).run
        call = asyncio.ensure_future(
            run(function=pickle.dumps(_answer), args=pickle.dumps((question, parts)))
        )
        try:
            while not (await asyncio.wait([call], timeout=_LOOK_SECONDS))[0]:
                if not await self.worker.scheduler.ncores(workers=[home]):
                    _gone.add(home)
                    return None
            return call.result().get("result")
        except OSError:
            return None
        finally:
            call.cancel()


current: ContextVar[Peers | None] = ContextVar("peers", default=None)
"""Set while a task runs on a cluster."""


def _answer(question: Callable[[int], Any], parts: list[int]) -> bytes:
    try:
        return pickle.dumps(list(map(question, parts)))
    except (ComboError, OSError) as error:
        return pickle.dumps(error)
