"""An indexed corpus, as one thing whether its shards are here or on a cluster's workers."""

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


@dataclass(frozen=True)
class IndexPlugin:
    """The options of a plugin that reads what `combo lm index` wrote."""

    path: Path
    order: int = 5
    shards: int = 0
    tokenize: bool | None = None
    lowercase: bool | None = None
    escape: bool | None = None

    def __post_init__(self) -> None:
        at_least(0, self, "shards")
        if not 1 <= self.order <= MAX_MATCH_WORDS:
            name = type(self).__name__.lower()
            raise ComboError(f"{name}: order must be from 1 to {MAX_MATCH_WORDS}, not {self.order}.")
        self.index()

    def index(self) -> Index:
        return open_index(self.path, self.tokenize, self.lowercase, self.escape)

    def scores(self, segment: Segment) -> Matrix:
        """L0, log10 L1 and L2 for each hypothesis."""
        if peers.current.get():
            return together(self._from_peers, segment)
        index = self.index()
        return index.scores(index.tokenizer.of_segment(segment), self.order, self.shards)

    def _from_peers(self, segments: Sequence[Segment]) -> list[Matrix]:
        index, workers = self.index(), peers.current.get()
        assert workers is not None
        sentences = [index.tokenizer.of_segment(segment) for segment in segments]
        return index.scores_from(workers, sentences, self.order, self.shards)
