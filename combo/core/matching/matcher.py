"""The staged matcher: equal words, stems, synonyms, then artificial links."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.core.matching._matching import Sentences
from combo.core.matching.shapes import shapes_of
from combo.core.matching.stems import PREFIX, snowball_code, stemmer


@dataclass(frozen=True)
class Matcher:
    language: str | None = None
    stems: bool = True
    senses: Callable[[str], Sequence[str]] | None = None
    """Of a folded word. Two words are synonyms if they share a sense."""
    artificial: bool = False

    @property
    def stemmer_name(self) -> str:
        code = snowball_code(self.language)
        return f"snowball-{code}-{version('PyStemmer')}" if code else f"prefix-{PREFIX}"

    def __call__(self, words: Numbered) -> Sentences:
        """Looks up each entry of the vocabulary, which must be folded, so that any pair can be linked."""
        vocabulary = words.vocabulary
        stages: list[tuple[Indices, Indices]] = []
        if self.stems:
            stems = Numbered.of([list(map(stemmer(self.language), vocabulary))])
            stages.append((stems.symbols, np.arange(len(vocabulary) + 1)))
        if self.senses:
            senses = Numbered.of(list(map(self.senses, vocabulary)))
            stages.append((senses.symbols, senses.offsets))
        ranks = np.argsort(sorted(range(len(vocabulary)), key=vocabulary.__getitem__))
        shapes = shapes_of(vocabulary if self.artificial else [])
        return Sentences(words.symbols, words.offsets, ranks, stages, shapes)
