"""Hierarchical phrases, labelled from the target's trees (Zollmann and Venugopal 2006)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo.io.store import Draft
from combo.smt.aligned import Aligned
from combo.smt.grammar.collapsing import collapse, edge_words, save_label_pairs
from combo.smt.grammar.features import label_features, plain_features
from combo.smt.rules.counting import Statistics
from combo.smt.source import Example
from combo_plugins.decoders.scfg.training.extraction import PHRASE, RULES, Phrase, unknown_labels
from combo_plugins.decoders.scfg.training.hiero import UNLABELLED, Hierarchical
from combo_plugins.decoders.scfg.training.labels import span_labels

_FIRST_PAIRS = 1_000
"""They tell whether the source was parsed."""


@dataclass(frozen=True)
class Samt(Hierarchical):
    """Hiero's rules with the target's constituents as labels, and A+B, A/B or A\\B for other spans.

    labels: merge the labels down to so many, or with 0 keep all. The source's trees, if given, guide this.
    """

    per_source: int = 100
    labels: int = 0

    trees = ("target",)

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(0, self, "labels")

    def __call__(self, corpus: Aligned, draft: Draft) -> Mapping[str, Any]:
        parsed = any(example.source_tree.nodes for example in islice(corpus, _FIRST_PAIRS))
        pairs = Counter[tuple[str, str]]()
        if parsed or self.labels:
            for counts in corpus.count(partial(self._label_pairs, parsed), "counting labels"):
                pairs.update(counts)
        names = collapse(pairs, self.labels, joint=False)[1] if self.labels else {}
        if parsed:
            save_label_pairs(draft.folder, pairs, names)
        phrases = partial(self._phrases, names)
        table = self.build(corpus, phrases, draft.folder / RULES)
        return self.settings(table, unknown_labels=unknown_labels(corpus, phrases))

    def features(self, rules: Statistics) -> dict[str, Vector]:
        return super().features(rules) | label_features(rules) | plain_features(rules)

    def _labels(self, example: Example) -> dict[tuple[int, int], str]:
        return span_labels(example.target_tree, max(self.span, self.phrase_length))

    def _phrases(self, names: Mapping[str, str], example: Example) -> list[Phrase]:
        labels = self._labels(example)
        phrases = []
        for spans, roles in self.roles(example):
            if labels or roles == PHRASE:
                label = labels.get(spans[2:], UNLABELLED)
                phrases.append((*spans, names.get(label, label), roles, 0, 0))
        return phrases

    def _label_pairs(self, parsed: bool, examples: list[Example]) -> Counter[tuple[str, str]]:
        pairs = Counter[tuple[str, str]]()
        for example in examples:
            sources = span_labels(example.source_tree, max(self.span, self.phrase_length))
            targets = self._labels(example)
            for start, end, first, last in {spans: None for spans, _ in self.roles(example)}:
                target = targets.get((first, last), UNLABELLED)
                if parsed:
                    pairs[sources.get((start, end), UNLABELLED), target] += 1
                else:
                    pairs.update((word, target) for word in edge_words(example.source[start:end]))
        return pairs
