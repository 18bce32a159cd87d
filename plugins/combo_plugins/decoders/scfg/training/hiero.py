"""Hierarchical phrases (Chiang 2007)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from combo.io.store import Draft
from combo.smt.aligned import Aligned
from combo.smt.source import Example
from combo_plugins.decoders.scfg.training._subtraction import Extractor
from combo_plugins.decoders.scfg.training.extraction import (
    GAP,
    PARENT,
    PHRASE,
    RULES,
    Extraction,
    Phrase,
    Spans,
    phrase_pairs,
)

UNLABELLED = "X"
_CONSTRAINED_LABELS = 8


@dataclass(frozen=True)
class Hierarchical(Extraction):
    """Any phrase pair is a rule, and one with aligned words at its edges can have gaps or be one."""

    def extractor(self, weight: float) -> Extractor:
        return Extractor(
            self.gaps, self.symbols, self.span, abstract=False, minimal=False, plain=UNLABELLED, weight=weight
        )

    def roles(self, example: Example) -> list[tuple[Spans, int]]:
        phrases = [(spans, PHRASE) for spans in phrase_pairs(example, self.phrase_length)]
        return phrases + [(spans, PARENT | GAP) for spans in phrase_pairs(example, self.span, tight=True)]


@dataclass(frozen=True)
class Hiero(Hierarchical):
    """A grammar with one label, from the word alignment alone.

    constraints: learn from the source's trees which constituents a rule should match, or not cross.
    """

    constraints: bool = False

    @property
    def trees(self) -> tuple[str, ...]:
        return ("source",) if self.constraints else ()

    def __call__(self, corpus: Aligned, draft: Draft) -> Mapping[str, Any]:
        table = self.build(corpus, self._phrases, draft.folder / RULES)
        return self.settings(table, constraints=_commonest_phrases(corpus) if self.constraints else [])

    def _phrases(self, example: Example) -> list[Phrase]:
        return [(*spans, UNLABELLED, roles, 0, 0) for spans, roles in self.roles(example)]


def _commonest_phrases(corpus: Aligned) -> list[str]:
    """The labels that most often cover several words, but not the sentence (Marton, Chiang and Resnik 2012)."""
    counts = sum(corpus.count(_phrase_labels, "counting labels"), Counter[str]())
    return [label for label, _ in counts.most_common(_CONSTRAINED_LABELS)]


def _phrase_labels(examples: list[Example]) -> Counter[str]:
    return Counter(
        node.label
        for example in examples
        for node in example.source_tree.nodes
        if 1 < node.end - node.start < len(example.source)
    )
