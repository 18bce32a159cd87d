"""Rules between the aligned nodes of two trees, beside plain phrases (Hanneman, Burroughs and Lavie 2011)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from combo.base.arrays import Mask, Vector
from combo.base.limits import MAX_RULE_SYMBOLS
from combo.core.plugins.spec import at_least
from combo.io.store import Draft
from combo.smt.aligned import Aligned
from combo.smt.engine import within
from combo.smt.grammar.collapsing import JOINT, collapse
from combo.smt.grammar.features import (
    FREQUENCY,
    PLAIN,
    PLAIN_COUNT,
    SEEN,
    abstraction_features,
    label_features,
    plain_features,
)
from combo.smt.grammar.filtering import most_frequent
from combo.smt.grammar.shapes import rank
from combo.smt.rules.counting import Statistics
from combo.smt.rules.table import RuleTable, write_rules
from combo.smt.source import Example
from combo_plugins.decoders.scfg.training._subtraction import Extractor
from combo_plugins.decoders.scfg.training.extraction import (
    GAP,
    PARENT,
    PHRASE,
    RULES,
    Extraction,
    Phrase,
    phrase_pairs,
    unknown_labels,
)
from combo_plugins.decoders.scfg.training.nodes import Constituent, Projection, align_nodes

Names = tuple[Mapping[str, str], Mapping[str, str]]


@dataclass(frozen=True)
class TreeToTree(Extraction):
    """A grammar whose labels, such as NP::NP, come from the trees of both sides.

    virtual: the most neighbouring children that make a node of their own; 1 for no virtual nodes.
    multiple: align every node that fits, and not only the lowest. composed: more than the minimal rules.
    project: the side whose unaligned nodes are copied into the other's tree. phrases: how plain phrases join.
    labels: merge the labels down to so many, or with 0 keep all.
    transfer: a Stat-XFER model, of a lexicon and the `transfer_rules` most frequent other rules.
    """

    span: int = 15
    gaps: int = 3
    per_source: int = 100
    virtual: int = 3
    multiple: bool = True
    composed: bool = True
    project: Projection = "none"
    phrases: Literal["direct", "syntax-first", "none"] = "direct"
    labels: int = 0
    transfer: bool = False
    transfer_rules: int = 1_000

    def __post_init__(self) -> None:
        super().__post_init__()
        within(1, MAX_RULE_SYMBOLS, self, "virtual")
        at_least(0, self, "labels", "transfer_rules")

    @property
    def trees(self) -> tuple[str, ...]:
        return (self.project,) if self.project in ("source", "target") else ("source", "target")

    def __call__(self, corpus: Aligned, draft: Draft) -> Mapping[str, Any]:
        pairs = Counter[tuple[str, str]]()
        if self.labels:
            for counts in corpus.count(self._label_pairs, "counting labels"):
                pairs.update(counts)
        names = collapse(pairs, self.labels, joint=True)
        phrases = partial(self._phrases, names)
        table = self.build(corpus, phrases, draft.folder / RULES)
        copied = unknown_labels(corpus, phrases)
        if not self.transfer:
            return self.settings(table, unknown_labels=copied)
        lexicon, grammar = draft.folder / "lexicon.table", draft.folder / "transfer.table"
        write_rules(lexicon, table.columns, (rule for rule in table if not rank(rule)), corpus.scratch)
        column = table.columns.index(FREQUENCY)
        chosen = most_frequent(filter(rank, table), self.transfer_rules, lambda rule: rule.values[column])
        write_rules(grammar, table.columns, chosen, corpus.scratch)
        del table
        (draft.folder / RULES).unlink()
        return self.settings(RuleTable(lexicon), RuleTable(grammar), unknown_labels=copied, transfer=True)

    def extractor(self, weight: float) -> Extractor:
        return Extractor(
            self.gaps,
            self.symbols,
            self.symbols,
            abstract=True,
            minimal=not self.composed,
            plain=PLAIN,
            weight=weight,
        )

    def features(self, rules: Statistics) -> dict[str, Vector]:
        syntactic = label_features(rules) | plain_features(rules) | abstraction_features(rules)
        return super().features(rules) | syntactic

    def wanted(self, rules: Statistics) -> Mask:
        plain = rules.extras[:, PLAIN_COUNT] > 0
        # A pair that was also seen with labels needs no plain copy: they share its counts.
        needless = rules.count < rules.bare_pair - 1e-3
        if self.phrases == "syntax-first":
            pattern = rules.pattern.astype(np.int64)
            trusted = ~plain & (rules.extras[:, SEEN] > 1 + 1e-3)
            needless |= np.bincount(pattern, trusted)[pattern] > 0
        return super().wanted(rules) & ~(plain & needless)

    def _aligned(self, example: Example) -> list[tuple[Constituent, Constituent]]:
        trees = example.source_tree, example.target_tree
        return align_nodes(*trees, example.links, self.virtual, self.multiple, self.project)

    def _label_pairs(self, examples: list[Example]) -> Counter[tuple[str, str]]:
        return Counter((one.label, other.label) for each in examples for one, other in self._aligned(each))

    def _phrases(self, names: Names, example: Example) -> list[Phrase]:
        phrases: list[Phrase] = []
        for source, target in self._aligned(example):
            size = max(source.end - source.start, target.end - target.start)
            roles = (PHRASE if size <= self.phrase_length else 0) | (PARENT | GAP if size <= self.span else 0)
            label = JOINT.join(
                (names[0].get(source.label, source.label), names[1].get(target.label, target.label))
            )
            # A node stands on both sides of a rule only where the gap pairs it with a virtual one.
            depths = 2 * source.depth + int(target.virtual), 2 * target.depth + int(source.virtual)
            phrases.append((source.start, source.end, target.start, target.end, label, roles, *depths))
        parsed = all(getattr(example, f"{side}_tree").nodes for side in self.trees)
        if self.phrases != "none" or not parsed:
            labelled = {phrase[:4] for phrase in phrases}
            plain = (spans for spans in phrase_pairs(example, self.phrase_length) if spans not in labelled)
            phrases += [(*spans, PLAIN, PHRASE, 0, 0) for spans in plain]
        return phrases
