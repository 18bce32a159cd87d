"""References that take no part in a score."""

from collections.abc import Iterable


class Unscored(str):
    """Holds the place of a reference that its file lacks, or is one that the file keeps for a test suite.

    A blank line differs: it is a reference of no words, as in sacrebleu.
    """

    __slots__ = ()


def scored(references: Iterable[str]) -> tuple[str, ...]:
    return tuple(each for each in references if not isinstance(each, Unscored))
