"""Whether columns of texts are rival translations, for files whose layout leaves that open."""

from collections.abc import Sequence
from statistics import fmean

SAMPLE_ROWS = 50
_SAMPLE_CHARACTERS = 500


def likeness(one: Sequence[str], other: Sequence[str]) -> float:
    """The mean Dice coefficient of character trigrams, over the rows in which both columns have a text.

    Translations of one text reach about 0.6, and a text with its translation or with another text about 0.15.
    """
    rows = zip(map(_trigrams, one), map(_trigrams, other), strict=False)
    return fmean([2 * len(a & b) / (len(a) + len(b)) for a, b in rows if a and b] or [0.0])


def _trigrams(text: str) -> set[str]:
    spaced = f" {' '.join(text[:_SAMPLE_CHARACTERS].casefold().split())} "
    return {spaced[start : start + 3] for start in range(len(spaced) - 2)}
