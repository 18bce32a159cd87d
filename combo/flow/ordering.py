"""An order of the systems that does not depend on their names.

Tuning magnifies a change in the last digit of a sum, and draws its random directions column by column. So it takes the
systems in the order of their texts, and a model keeps that order.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from combo.core.corpus import Corpus
from combo.core.segment import Segment


def in_order_of_texts(corpus: Corpus) -> Corpus:
    """It reads all of the corpus."""
    texts: dict[str, list[str]] = {system: [] for system in corpus.systems}
    for segment in corpus:
        for hypothesis in segment.hypotheses:
            texts[hypothesis.system].append(hypothesis.text)
    return in_order(corpus, tuple(sorted(texts, key=texts.__getitem__)))


def in_order(corpus: Corpus, systems: tuple[str, ...]) -> Corpus:
    if systems == corpus.systems:
        return corpus
    features = {name: corpus.engine_features[name] for name in systems if name in corpus.engine_features}
    return replace(corpus, systems=systems, segments=_Reader(corpus, systems), engine_features=features)


@dataclass(frozen=True)
class _Reordered:
    segments: Iterable[Segment]
    systems: tuple[str, ...]

    def __iter__(self) -> Iterator[Segment]:
        places = {system: place for place, system in enumerate(self.systems)}
        for segment in self.segments:
            segment.rewrite(sorted(segment.hypotheses, key=lambda each: places[each.system]))
            yield segment


@dataclass(frozen=True)
class _Reader:
    corpus: Corpus
    systems: tuple[str, ...]

    def __call__(self) -> Iterator[Segment]:
        return iter(_Reordered(self.corpus, self.systems))

    def packed(self, hypotheses: int) -> Iterator[Iterable[Segment]] | None:
        batches = self.corpus.packed(hypotheses)
        return None if batches is None else (_Reordered(batch, self.systems) for batch in batches)
