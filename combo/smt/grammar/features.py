"""The features of a grammar's rules (Zollmann, Venugopal, Paulik and Vogel 2007; Hanneman, Clark and Lavie 2010)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import unknown
from combo.smt.rules.counting import Statistics
from combo.smt.rules.table import Rule

PLAIN = "PHR"
"""In a tree-to-tree grammar, the label of a phrase pair that is no pair of constituents. No gap takes it."""

FREQUENCY = "frequency"
"""The natural log of a rule's count."""

EXTRAS = SEEN, PLAIN_COUNT, DROPPED, INSERTED = range(4)
"""What an extractor sums: occurrences, which all labellings of one count in full; the count without syntax;
and the count times the source's and the target's unaligned words."""

STARTING_WEIGHTS = {
    **dict.fromkeys(("forward", "backward"), 0.2),
    **dict.fromkeys(("lexical_forward", "lexical_backward"), 0.15),
    "once": -0.1,
    "swap": -0.2,
    "labels_given_pair": 0.05,
}
"""The others start from 0."""


def unlabelled_features(rules: Statistics) -> dict[str, Vector]:
    """Those that no change of labels can change."""
    discounted = rules.discounted(rules.bare_pair)
    times = np.ceil(rules.bare_pair - 1e-3)
    return {
        "forward": np.log(discounted / rules.bare_source),
        "backward": np.log(discounted / rules.bare_target),
        "lexical_forward": rules.log_forward,
        "lexical_backward": rules.log_backward,
        **{name: (times == count).astype(float) for count, name in enumerate(("once", "twice", "thrice"), 1)},
        "hierarchical": (rules.gaps > 0).astype(float),
        "swap": rules.swapped,
        "dropped": rules.extras[:, DROPPED] / rules.count,
        "inserted": rules.extras[:, INSERTED] / rules.count,
    }


def label_features(rules: Statistics) -> dict[str, Vector]:
    return {
        "labels_given_pair": np.log(rules.count / rules.bare_pair),
        "rule_given_source": np.log(rules.count / rules.source),
        "rule_given_lhs": np.log(rules.count / rules.lhs),
        "lhs_given_source": np.log(rules.lhs_source / rules.source),
        "lhs_given_target": np.log(rules.lhs_target / rules.target),
        "lhs_given_pair": np.log(rules.count / rules.pair),
    }


def plain_features(rules: Statistics) -> dict[str, Vector]:
    """Whether the rule has no syntactic label, and the probability that its source has none, with one added."""
    plain = rules.extras[:, PLAIN_COUNT]
    pattern = rules.pattern.astype(np.int64)
    probability = (np.bincount(pattern, plain)[pattern] + 1) / (rules.bare_source + 2)
    return {"plain": (plain > 0).astype(float), "plain_given_source": np.log(probability)}


def abstraction_features(rules: Statistics) -> dict[str, Vector]:
    """Which sides have no words. A rule with gaps that is none of these has words on both."""
    source, target = rules.source_words == 0, rules.target_words == 0
    return {
        "abstract": (source & target).astype(float),
        "insertion": (source & ~target).astype(float),
        "deletion": (~source & target).astype(float),
    }


_LEAST_COUNT, _MOST_COUNT = 1e-6, 1e15

# Combo's, cdec's and Thrax's: from a value to a count, and back.
_SCALES: dict[str, tuple[Callable[[float], float], Callable[[Vector], Vector]]] = {
    FREQUENCY: (lambda value: math.exp(min(value, 40)), np.log),
    "CountEF": (lambda value: 10 ** min(value, 20) - 1, lambda counts: np.log10(1 + counts)),
    "RarityPenalty": (lambda value: 1 - math.log(max(abs(value), 1e-300)), lambda counts: np.exp(1 - counts)),
}


@dataclass(frozen=True)
class Frequency:
    """How often a rule was seen, as one of its features tells."""

    name: str
    column: int
    to_count: Callable[[float], float]
    to_values: Callable[[Vector], Vector]

    def __call__(self, rule: Rule) -> float:
        return min(max(self.to_count(rule.values[self.column]), _LEAST_COUNT), _MOST_COUNT)


def frequency(columns: Sequence[str], named: str | None = None) -> Frequency | None:
    """`named` is a feature that holds plain counts. Without it, one of the usual ones is looked for."""
    if named is not None and named not in columns:
        raise unknown("feature of the grammar", named, columns)
    name = named or next((name for name in _SCALES if name in columns), None)
    if name is None:
        return None
    # Joshua's features without names are read negated.
    sign = -1 if name.startswith("tm_") else 1
    return Frequency(name, columns.index(name), *_SCALES.get(name, (abs, lambda counts: sign * counts)))


def count_one(_: Rule) -> float:
    return 1.0
