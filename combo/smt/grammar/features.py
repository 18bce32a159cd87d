"""The features of a grammar's rules (Zollmann, Venugopal, Paulik and Vogel 2007; Hanneman, Clark and Lavie 2010)."""

import numpy as np

from combo.base.arrays import Vector
from combo.smt.rules.counting import Statistics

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
    discounted, times = rules.discounted(rules.bare_pair), np.ceil(rules.bare_pair - 1e-3)
    return {
        "forward": np.log(discounted / rules.bare_source),
        "backward": np.log(discounted / rules.bare_target),
        "lexical_forward": rules.log_forward,
        "lexical_backward": rules.log_backward,
        **{name: 1.0 * (times == count) for count, name in enumerate(("once", "twice", "thrice"), 1)},
        "hierarchical": 1.0 * (rules.gaps > 0),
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
    """Whether the rule has no syntactic label, and the chance that its source has none, with one added."""
    plain, pattern = rules.extras[:, PLAIN_COUNT], rules.pattern.astype(np.int64)
    chance = (np.bincount(pattern, plain)[pattern] + 1) / (rules.bare_source + 2)
    return {"plain": 1.0 * (plain > 0), "plain_given_source": np.log(chance)}


def abstraction_features(rules: Statistics) -> dict[str, Vector]:
    """Which sides have no words. A rule with gaps that is none of these has words on both."""
    source, target = rules.source_words == 0, rules.target_words == 0
    return {
        "abstract": 1.0 * (source & target),
        "insertion": 1.0 * (source & ~target),
        "deletion": 1.0 * (~source & target),
    }
