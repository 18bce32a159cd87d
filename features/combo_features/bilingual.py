"""What the features that use a word alignment model share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo.base.errors import ComboError
from combo.core.segment import Segment
from combo.models.align.model import load
from combo.models.align.pairs import Pairs


@dataclass(frozen=True)
class Bilingual:
    model: Path

    def __post_init__(self) -> None:
        load(self.model)

    def prepare(self, sample: Sequence[Segment]) -> "Bilingual":
        model = load(self.model)
        pairs = [(self._source(segment), text) for segment in sample for text in segment.texts[:1]]
        model.check_coverage(model.coverage(model.encode(pairs)))
        return self

    def pairs(self, segment: Segment) -> Pairs:
        """The source with each hypothesis, as the model reads them."""
        model = load(self.model)
        source = model.tokenization.split(self._source(segment))
        targets = segment.texts if model.tokenization.tokenized else segment.tokens
        return model.encode([(source, target) for target in targets])

    def _source(self, segment: Segment) -> str:
        if segment.source is None:
            raise ComboError(
                f"the feature '{type(self).__name__.lower()}' compares each translation with its source. "
                "Give the source with -s."
            )
        return segment.source
