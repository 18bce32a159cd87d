"""A search with its weights, between text as the user wrote it and text as the user wants it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.smt.expanding import Expander
from combo.smt.lattice_input import source_of
from combo.smt.model import LATTICE_SCORE
from combo.smt.passages import Passage
from combo.smt.protocols import Search
from combo.smt.sentences import joined
from combo.smt.source import Source
from combo.smt.text import RawText, TokenizedText
from combo.smt.trees import fitted

_CONTROL = re.compile("[\0\1\x1f]")


def harmless(text: str) -> str:
    """With spaces for the control characters that tables reserve."""
    return _CONTROL.sub(" ", text)


@dataclass(frozen=True)
class Translator:
    search: Search
    weights: Mapping[str, float]
    text: RawText | TokenizedText = field(default_factory=TokenizedText)
    expanders: Sequence[Expander] = ()
    own_scores: bool = False
    """Whether the search takes a lattice's separate scores, and not their sum."""
    wants_trees: bool = False

    def source(self, passage: Passage) -> Source:
        if passage.lattice is not None:
            total = None if self.own_scores else LATTICE_SCORE
            return source_of(passage.lattice, lambda label: self.text.source_words(harmless(label)), total)
        words = self.text.source_words(harmless(passage.text))
        return self._expanded(Source.of(words, passage.tree and fitted(passage.tree, words)))

    def __call__(self, passage: Passage, n: int = 1) -> list[Hypothesis]:
        """Up to `n` different translations, the best first."""
        source, candidates = self.searched(passage, self.weights, n)
        written: dict[str, Hypothesis] = {}
        for found in candidates:
            text, links = self.written(found, source, passage)
            written.setdefault(text, replace(found, text=text, rank=len(written), alignment=tuple(links)))
        return list(written.values())

    def searched(
        self, passage: Passage, weights: Mapping[str, float], n: int
    ) -> tuple[Source, list[Hypothesis]]:
        """As tokens. Each sentence is searched alone: models of sentences would drop the stops between them."""
        text = harmless(passage.text)
        is_whole = passage.lattice is not None or passage.tree is not None or self.search.derivations
        if not is_whole and (later := self.text.sentence_starts(text)):
            words = self.text.source_words(text)
            parts = (Source.of(words[a:b]) for a, b in pairwise([0, *later, len(words)]))
            lists = [self.found(self._expanded(part), weights, n) for part in parts]
            return Source.of(words), joined(lists, [0, *later], n)
        source = self.source(passage)
        return source, self.found(source, weights, n)

    def found(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        """As tokens."""
        try:
            return self.search(source, weights, n)
        except ComboError:
            raise
        except ValueError as error:
            raise ComboError(f"{error}. Restore the model from a copy, or train it again.") from error

    def written(
        self, found: Hypothesis, source: Source, passage: Passage
    ) -> tuple[str, Sequence[tuple[int, int]]]:
        """For a lattice, the links count the linked words of the path that was taken."""
        words, links, text = found.text.split(" ") if found.text else [], found.alignment or (), passage.text
        if passage.lattice is not None:
            places = {position: place for place, position in enumerate(sorted({i for i, _ in links}))}
            text = " ".join(source.words[position] for position in places)
            same = len(self.text.source_words(text)) == len(places)
            links = tuple((places[i], j) for i, j in links) if same else ()
        return self.text.write(words, links, harmless(text))

    def _expanded(self, source: Source) -> Source:
        for expander in self.expanders:
            source = expander.lattice(source)
        return source
