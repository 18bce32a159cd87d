"""What the methods share: from the labelled phrases of each sentence pair to a scored table."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from combo.base.arrays import Mask, Vector
from combo.base.limits import MAX_RULE_GAPS, MAX_RULE_SYMBOLS, MAX_RULE_WORDS
from combo.core.plugins.spec import at_least
from combo.smt.aligned import Aligned
from combo.smt.engine import within
from combo.smt.grammar.features import EXTRAS, FREQUENCY, SEEN, STARTING_WEIGHTS, unlabelled_features
from combo.smt.rules.counting import Statistics, build_table
from combo.smt.rules.table import RuleTable
from combo.smt.source import Example
from combo_plugins.decoders.scfg.training._subtraction import Extractor, span_pairs

RULES = "rules.table"
_SAMPLE = 2_000
_UNKNOWN_LABELS = 3

PHRASE, PARENT, GAP = 1, 2, 4
"""The roles of a phrase pair: it may be a rule as it stands, have gaps cut out of it, and be cut out of another."""

Spans = tuple[int, int, int, int]
"""The start and end in the source, then in the target."""
Phrase = tuple[int, int, int, int, str, int, int, int]
"""An initial phrase pair: its spans, a label, roles, and a depth in the source's and in the target's tree."""
FindPhrases = Callable[[Example], Sequence[Phrase]]


def phrase_pairs(example: Example, longest: int, tight: bool = False) -> list[Spans]:
    return span_pairs(len(example.source), len(example.target), example.links, longest, tight)


def unknown_labels(corpus: Aligned, phrases: FindPhrases) -> list[str]:
    """The commonest labels of the words that come only once in the first pairs."""
    examples = list(islice(corpus, _SAMPLE))
    words = Counter(word for example in examples for word in example.source)
    labels = Counter(
        label
        for example in examples
        for start, end, _, _, label, roles, *_ in phrases(example)
        if end - start == 1 and roles & GAP and words[example.source[start]] == 1
    )
    return [label for label, _ in labels.most_common(_UNKNOWN_LABELS)]


@dataclass(frozen=True)
class Extraction(ABC):
    phrase_length: int = 7
    span: int = 10
    gaps: int = 2
    symbols: int = 5
    min_count: int = 2
    per_source: int = 30
    max_span: int = 15

    def __post_init__(self) -> None:
        at_least(1, self, "min_count", "per_source", "max_span")
        within(1, MAX_RULE_WORDS, self, "phrase_length", "span")
        within(1, MAX_RULE_SYMBOLS, self, "symbols")
        within(0, MAX_RULE_GAPS, self, "gaps")

    @abstractmethod
    def extractor(self, weight: float) -> Extractor: ...

    def features(self, rules: Statistics) -> dict[str, Vector]:
        return {**unlabelled_features(rules), FREQUENCY: np.log(rules.count)}

    def wanted(self, rules: Statistics) -> Mask:
        return (rules.gaps == 0) | (rules.extras[:, SEEN] > self.min_count - 1 + 1e-3)

    def build(self, corpus: Aligned, phrases: FindPhrases, path: Path) -> RuleTable:
        runs = corpus.count(partial(self._extract, phrases, 1 / corpus.copies))
        build_table(runs, path, corpus.lexicon, self._score, corpus.scratch, len(EXTRAS))
        return RuleTable(path)

    def settings(self, *tables: RuleTable, **others: Any) -> Mapping[str, Any]:
        columns = list(tables[0].columns)
        return {
            "tables": [
                {"file": table.path.name, "features": columns, "max_span": self.max_span} for table in tables
            ],
            "weights": {name: STARTING_WEIGHTS.get(name, 0.0) for name in columns},
            "constraints": [],
            "transfer": False,
            **others,
        }

    def _extract(self, phrases: FindPhrases, weight: float, examples: list[Example]) -> bytes:
        extractor = self.extractor(weight)
        for example in examples:
            extractor.add(example.source, example.target, example.links, phrases(example))
        return extractor.run()

    def _score(self, rules: Statistics) -> tuple[dict[str, Vector], Mask]:
        wanted = self.wanted(rules)
        # The lexical weights choose among rules with like counts.
        merits = np.log(rules.count) + 0.1 * (rules.log_forward + rules.log_backward)
        ranks = rules.ranks(np.where(wanted, merits, -np.inf))
        return self.features(rules), wanted & (ranks < self.per_source)
