"""The review queue: the results with the highest risk, and of equals the first."""

import heapq
import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol, TypeVar

import numpy as np

from combo.io.formats.shelf import Shelf


class Risky(Protocol):
    @property
    def risk(self) -> float: ...


R = TypeVar("R", bound=Risky)


def queue_length(review: int | str, segments: int) -> int:
    """A share is of the segments, and is rounded up."""
    text = str(review)
    return min(math.ceil(Fraction(text[:-1]) * segments / 100) if text.endswith("%") else int(text), segments)


def riskiest(results: Iterable[R], count: int) -> list[R]:
    return heapq.nsmallest(count, results, lambda result: -result.risk)


def marked_for_review(results: Iterable[Any], count: int) -> Iterator[Any]:
    """In their own order, with `review` set. They wait on disk until the last is known."""
    risks = array("d")

    def noted() -> Iterator[tuple[int, Any]]:
        for place, result in enumerate(results):
            risks.append(result.risk)
            yield place, result

    shelf = Shelf(noted())
    chosen = np.zeros(len(risks), dtype=bool)
    chosen[np.argsort(-np.asarray(risks), kind="stable")[:count]] = True
    for result, review in zip(shelf.by_key(), chosen, strict=True):
        yield replace(result, review=bool(review))
