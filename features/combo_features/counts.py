"""How much of a hypothesis occurs in a corpus (Zhang, Hildebrand and Vogel 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.base.limits import MAX_MATCH_WORDS
from combo.core.plugins.spec import at_least
from combo.core.segment import Segment
from combo.io.parallel import together
from combo.io.workers import peers
from combo.models.lm.index import Index, open_index
from combo.models.lm.mismatch import check_fit


@dataclass(frozen=True)
class Counts:
    """Scores from the n-gram counts of a corpus that `combo lm index` has indexed.

    l0 is the number of n-grams found; l1 the mean log10 probability of a word, interpolated over n-grams up to
    `order`; l2 how much likelier the n-grams found are than their parts. shards=N uses only the N shards that
    match each segment best. tokenize, lowercase and escape override how the index reads text.
    """

    path: Path
    order: int = 5
    shards: int = 0
    tokenize: bool | None = None
    lowercase: bool | None = None
    escape: bool | None = None

    columns = ("counts.l0", "counts.l1", "counts.l2")
    weights = {"counts.l1": 0.05}

    def __post_init__(self) -> None:
        at_least(0, self, "shards")
        if not 1 <= self.order <= MAX_MATCH_WORDS:
            raise ComboError(f"counts: order must be from 1 to {MAX_MATCH_WORDS}, not {self.order}.")
        self.index()

    def index(self) -> Index:
        return open_index(self.path, self.tokenize, self.lowercase, self.escape)

    def prepare(self, sample: Sequence[Segment]) -> "Counts":
        check_fit(
            self.index(), [text for segment in sample for text in segment.texts], self.path.name, "counts"
        )
        return self

    def __call__(self, segment: Segment) -> Matrix:
        if peers.current.get():
            return together(self._from_peers, segment)
        index = self.index()
        return index.scores(index.tokenizer.of_segment(segment), self.order, self.shards)

    def _from_peers(self, segments: Sequence[Segment]) -> list[Matrix]:
        index, workers = self.index(), peers.current.get()
        assert workers is not None
        return index.scores_from(
            workers, list(map(index.tokenizer.of_segment, segments)), self.order, self.shards
        )
