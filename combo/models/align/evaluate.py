"""Precision, recall and alignment error rate (Och and Ney 2003)."""

from collections.abc import Iterable
from typing import NamedTuple

from combo.base.errors import ComboError, warn
from combo.models.align.links import Links, Marked


class Accuracy(NamedTuple):
    """In percent."""

    precision: float
    recall: float
    aer: float


def evaluate(predicted: Iterable[Links], gold: Iterable[Marked]) -> Accuracy:
    """Precision counts the sure and the possible gold links as right; recall asks only for the sure."""
    predicted_count = sure_count = sure_hits = possible_hits = swapped = shifted = 0
    for given, marked in zip(predicted, gold, strict=True):
        links, sure = set(given), set(marked.sure)
        predicted_count += len(links)
        sure_count += len(sure)
        sure_hits += len(links & sure)
        possible_hits += len(links.intersection(marked.links))
        swapped += sum((j, i) in sure for i, j in links)
        shifted += sum((i + 1, j + 1) in sure for i, j in links)
    if not sure_count:
        raise ComboError("the gold links have no sure link (i-j), so there is nothing to measure against.")
    if swapped > max(1.2 * sure_hits, 20):
        warn(
            "the links match far better with their sides swapped. Do both files give the source position first?"
        )
    elif shifted > max(1.2 * sure_hits, 20):
        warn("the links match far better one position on. Do both files count positions from 0?")
    aer = 100 - 100 * (sure_hits + possible_hits) / (predicted_count + sure_count)
    return Accuracy(100 * possible_hits / max(predicted_count, 1), 100 * sure_hits / sure_count, aer)
