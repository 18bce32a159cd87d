"""How much of a hypothesis occurs in a corpus (Zhang, Hildebrand and Vogel 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass

from combo import Segment
from combo.toolkit import IndexPlugin, Matrix, check_vocabulary


@dataclass(frozen=True)
class Counts(IndexPlugin):
    """Scores from the n-gram counts of a corpus that `combo lm index` has indexed.

    l0 is the number of n-grams found; l1 the mean log10 probability of a word, interpolated over n-grams up to
    `order`; l2 how much likelier the n-grams found are than their parts. shards=N uses only the N shards that
    match each segment best. tokenize, lowercase and escape override how the index reads text.
    """

    columns = ("counts.l0", "counts.l1", "counts.l2")
    weights = {"counts.l1": 0.05}

    def prepare(self, sample: Sequence[Segment]) -> "Counts":
        texts = [text for segment in sample for text in segment.texts]
        check_vocabulary(self.index(), texts, self.path.name, "counts")
        return self

    def __call__(self, segment: Segment) -> Matrix:
        return self.scores(segment)
