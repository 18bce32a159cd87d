"""Taking a stream a few items at a time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def batched(items: Iterable[T], count: int) -> Iterator[list[T]]:
    """The last list may be shorter."""
    stream = iter(items)
    return iter(lambda: list(islice(stream, count)), [])


def batched_by_weight(
    items: Iterable[T], weigh: Callable[[T], int], weight: int, count: int | None = None
) -> Iterator[list[T]]:
    stream = iter(items)
    return iter(lambda: take(stream, weigh, weight, count), [])


def take(items: Iterable[T], weigh: Callable[[T], int], weight: int, count: int | None = None) -> list[T]:
    """The first items, until they reach `weight` together or number `count`."""
    taken, total = [], 0
    for item in islice(items, count):
        taken.append(item)
        total += weigh(item)
        if total >= weight:
            break
    return taken
