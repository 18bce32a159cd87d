"""A search with its weights, between text as the user wrote it and text as the user wants it."""

import heapq
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, islice

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.smt.expanding import Expander, expanded
from combo.smt.lattice_input import source_of
from combo.smt.model import LATTICE_SCORE
from combo.smt.passages import Passage
from combo.smt.protocols import Search
from combo.smt.raw.repairs import Links
from combo.smt.source import Source
from combo.smt.text import EngineText, TokenizedText
from combo.smt.trees import fitted

_CONTROL = re.compile("[\0\1\x1f]")

Choice = tuple[float, tuple[int, ...]]
"""A score, and a place in each sentence's list."""


def blank_controls(text: str) -> str:
    """With spaces for the control characters that tables reserve."""
    return _CONTROL.sub(" ", text)


@dataclass(frozen=True)
class Translator:
    search: Search
    weights: Mapping[str, float]
    text: EngineText = field(default_factory=TokenizedText)
    expanders: Sequence[Expander] = ()
    own_scores: bool = False
    """Whether the search takes a lattice's separate scores, and not their sum."""
    wants_trees: bool = False

    def source(self, passage: Passage) -> Source:
        if passage.lattice is not None:
            total = None if self.own_scores else LATTICE_SCORE
            return source_of(
                passage.lattice, lambda label: self.text.source_words(blank_controls(label)), total
            )
        words = self.text.source_words(blank_controls(passage.text))
        return expanded(Source.of(words, passage.tree and fitted(passage.tree, words)), self.expanders)

    def __call__(self, passage: Passage, n: int = 1) -> list[Hypothesis]:
        """Up to `n` different translations, the best first."""
        source_words, candidates = self.nbest(passage, n)
        distinct: dict[str, Hypothesis] = {}
        for each in candidates:
            text, links = self._as_text(each, source_words, passage)
            distinct.setdefault(text, replace(each, text=text, rank=len(distinct), alignment=tuple(links)))
        return list(distinct.values())

    def nbest(self, passage: Passage, n: int) -> tuple[Sequence[str], list[Hypothesis]]:
        """The source's words, and its translations as tokens.

        Each sentence is searched alone: models of sentences would drop the stops between them.
        """
        if passage.lattice is not None or passage.tree is not None or self.search.derivations:
            source = self.source(passage)
            return source.words, self.found(source, self.weights, n)
        sentences = self.text.sentences(blank_controls(passage.text))
        lists = [
            self.found(expanded(Source.of(words), self.expanders), self.weights, n) for words in sentences
        ]
        best = lists[0] if len(lists) == 1 else _best_concatenations(lists, list(map(len, sentences)), n)
        return list(chain(*sentences)), best

    def found(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        """As tokens."""
        try:
            return self.search(source, weights, n)
        except ComboError:
            raise
        except ValueError as error:
            raise ComboError(f"{error}. Restore the model from a copy, or train it again.") from error

    def _as_text(
        self, hypothesis: Hypothesis, source_words: Sequence[str], passage: Passage
    ) -> tuple[str, Links]:
        """For a lattice, the links count the linked words of the path that was taken."""
        text = passage.text
        links = hypothesis.alignment or ()
        if passage.lattice is not None:
            places = {position: place for place, position in enumerate(sorted({i for i, _ in links}))}
            text = " ".join(source_words[position] for position in places)
            same = len(self.text.source_words(text)) == len(places)
            links = tuple((places[i], j) for i, j in links) if same else ()
        return self.text.write(
            hypothesis.text.split(" ") if hypothesis.text else [], links, blank_controls(text)
        )


def _best_concatenations(
    lists: Sequence[Sequence[Hypothesis]], lengths: Sequence[int], n: int
) -> list[Hypothesis]:
    """The `n` best ways to take one of each list, as tokens. `lengths` counts each sentence's source words."""
    starts = list(accumulate(lengths[:-1], initial=0))
    best: list[Choice] = [(0.0, ())]
    for nbest in lists:
        best = list(islice(_extended(best, [each.score or 0.0 for each in nbest]), n))
    return [
        _concatenated([nbest[place] for nbest, place in zip(lists, places, strict=True)], starts, score)
        for score, places in best
    ]


def _extended(choices: Sequence[Choice], scores: Sequence[float]) -> Iterator[Choice]:
    """Each choice with each score, the best first. Both come sorted."""
    frontier = [(-score - scores[0], row, 0) for row, (score, _) in enumerate(choices)]
    while frontier:
        cost, row, place = heapq.heappop(frontier)
        yield -cost, (*choices[row][1], place)
        if place + 1 < len(scores):
            heapq.heappush(frontier, (-choices[row][0] - scores[place + 1], row, place + 1))


def _concatenated(parts: Sequence[Hypothesis], starts: Sequence[int], score: float) -> Hypothesis:
    words: list[str] = []
    links: list[tuple[int, int]] = []
    features = Counter[str]()
    for part, start in zip(parts, starts, strict=True):
        links += [(start + i, len(words) + j) for i, j in part.alignment or ()]
        words += part.text.split(" ") if part.text else []
        features.update(part.features)
    return Hypothesis(" ".join(words), score=score, features=dict(features), alignment=tuple(links))
