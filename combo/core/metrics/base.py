"""What all metrics have in common."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

from combo.base.arrays import Matrix, Vector


class Metric(Protocol):
    """Statistics that add up over segments, and the score of their sum."""

    name: ClassVar[str]
    sign: ClassVar[int]
    """1 where higher is better, -1 where lower is."""

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """A row for each translation of one segment."""

    def score(self, statistics: Matrix) -> Vector:
        """The score, out of 100, of each row of summed statistics. Rows may hold fractions."""

    def sentence_score(self, statistics: Matrix) -> Vector:
        """The same for the statistics of single segments."""

    def signature(self, reference_count: int) -> str:
        """The settings under which sacrebleu gives the same figure."""


def sacrebleu_signature(metric_name: str, reference_count: int, **settings: object) -> str:
    import sacrebleu

    metric = getattr(sacrebleu, metric_name)(references=[["a"]] * reference_count, **settings)
    return str(metric.get_signature())
