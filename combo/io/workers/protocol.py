"""What every kind of workers does, and the replies that carry results, errors and warnings back."""

import pickle
import traceback
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, Protocol

from combo.base.errors import ComboError, ComboWarning

Task = Callable[[Any], Any]

AHEAD = 4
"""Messages that may be out, or whose replies may wait for an earlier one, for each worker."""


class Workers(Protocol):
    def replies(self, task: Task, items: Iterable[Any]) -> Generator[bytes, None, None]:
        """reply(task, item) for each, in order. The task goes to each worker once, and few items are held."""


chosen: ContextVar[Workers | None] = ContextVar("workers", default=None)
"""Those that take the place of this machine's."""


def reply(task: Task, item: Any) -> bytes:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ComboWarning)
        try:
            return pickle.dumps((task(item), None, _notes(caught)))
        except (ComboError, MemoryError, OSError) as error:
            return pickle.dumps((None, error, _notes(caught)))
        except Exception:
            return failure(RuntimeError(f"in a worker:\n{traceback.format_exc()}"))


def failure(error: Exception) -> bytes:
    return pickle.dumps((None, error, []))


def results(replies: Iterable[bytes]) -> Iterator[Any]:
    """Warns and raises as the tasks did. Every worker may have met the same doubt, so each is told once."""
    told = set()
    for each in replies:
        result, error, notes = pickle.loads(each)
        for note in notes:
            if note not in told:
                told.add(note)
                warnings.warn(note[0], note[1], stacklevel=2)
        if error is not None:
            raise error
        yield result


def _notes(caught: Iterable[warnings.WarningMessage]) -> list[tuple[str, type[Warning]]]:
    """A library's own class of warning becomes the nearest one that the client is sure to have."""
    return [
        (str(each.message), next(kind for kind in each.category.__mro__ if _is_known(kind)))
        for each in caught
    ]


def _is_known(kind: type) -> bool:
    return issubclass(kind, Warning) and kind.__module__ in ("builtins", ComboWarning.__module__)
