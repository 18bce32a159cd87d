"""A grammar with fewer labels. collapsing.py chooses which to merge."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from combo.base.arrays import Mask, Vector
from combo.base.batching import batched
from combo.base.errors import listing, warn
from combo.io.spill import Scratch
from combo.smt.grammar.collapsing import JOINT, LABEL_PAIRS, LabelPairs, collapse, edge_words
from combo.smt.grammar.features import FREQUENCY, PLAIN, Frequency, count_one, frequency, label_features
from combo.smt.grammar.files import Grammar, Part
from combo.smt.rules.counting import LinkLexicon, RuleCounts, Statistics, build_table
from combo.smt.rules.table import BLOCK, GAP, Rule, RuleTable


def stored_label_pairs(grammar: Grammar) -> LabelPairs | None:
    if grammar.model is None or LABEL_PAIRS not in grammar.model.stored.manifest["files"]:
        return None
    with grammar.model.stored.reading():
        rows = json.loads(grammar.model.file(LABEL_PAIRS).read_bytes())
        return {(str(source), str(target)): float(count) for source, target, count in rows}


def coarser_labels(
    grammar: Grammar, labels: int, keep: Collection[str], counted: str | None, stored: LabelPairs | None
) -> dict[str, str]:
    """A new name for each left-hand side that may be merged, leaving at most `labels` of them.

    The evidence is the other half of labels such as NP::NP; else the source's labels that training left in the
    model; else the words at the edges of the rules' sources. Labels that take <s> are goals, and stay.
    """
    joint = defaultdict[tuple[str, str], float](float)
    edges = defaultdict[tuple[str, str], float](float)
    fixed, absent = {PLAIN, *keep}, set(keep)
    for part in grammar.parts:
        count = frequency(part.columns, counted) or count_one
        for rule in part.rules:
            absent.discard(rule.lhs)
            source, _, target = rule.lhs.partition(JOINT)
            if rule.source[0] == "<s>":
                fixed.add(rule.lhs)
            elif target:
                joint[source, target] += count(rule)
            elif rule.lhs not in fixed:
                for word in edge_words([symbol[0] if symbol[0] == GAP else symbol for symbol in rule.source]):
                    edges[word, rule.lhs] += count(rule)
    if absent:
        warn(f"--keep has no effect on {listing(sorted(absent))}, since no rule has such a left-hand side.")
    if joint:
        pairs = {pair: count for pair, count in joint.items() if JOINT.join(pair) not in fixed}
        sources, targets = collapse(pairs, labels, joint=True)
        return {JOINT.join(pair): f"{sources[pair[0]]}{JOINT}{targets[pair[1]]}" for pair in pairs}
    used = {label for _, label in edges} - fixed
    evidence = {pair: count for pair, count in (stored or edges).items() if pair[1] in used}
    evidence |= {("", label): 1.0 for label in sorted(used - {label for _, label in evidence})}
    return collapse(evidence, labels, joint=False)[1]


def relabelled(
    part: Part, names: Mapping[str, str], counted: str | None, path: Path, scratch: Scratch
) -> RuleTable:
    """Rules that become the same are merged.

    Their counts add up, and Combo's features of labels are estimated anew. Any other feature takes its mean,
    weighted by count.
    """
    count = frequency(part.columns, counted)

    def score(rules: Statistics) -> tuple[Mapping[str, Vector], Mask]:
        return _merged_features(part, count, rules), np.ones(len(rules), bool)

    runs = _runs(part.rules, names, count or count_one, len(part.columns))
    build_table(runs, path, LinkLexicon(), score, scratch, len(part.columns))
    return RuleTable(path)


def _merged_features(part: Part, count: Frequency | None, rules: Statistics) -> Mapping[str, Vector]:
    if not part.columns:
        return {FREQUENCY: np.log(rules.count)}
    anew = label_features(rules) | ({count.name: count.to_values(rules.count)} if count else {})
    means = rules.extras / rules.count[:, None]
    return {name: anew.get(name, means[:, place]) for place, name in enumerate(part.columns)}


def _runs(
    rules: Iterable[Rule], names: Mapping[str, str], count: Callable[[Rule], float], width: int
) -> Iterator[bytes]:
    gaps = {GAP + old: GAP + new for old, new in names.items()}
    counts = RuleCounts(width)
    for block in batched(rules, BLOCK):
        for rule in block:
            lhs = names.get(rule.lhs, rule.lhs)
            weight = count(rule)
            source, target = (
                [gaps.get(symbol, symbol) for symbol in side] for side in (rule.source, rule.target)
            )
            # A unary rule between two merged labels would rewrite its label as itself.
            if source != [GAP + lhs]:
                counts.add(lhs, source, target, rule.links, weight, [weight * value for value in rule.values])
        yield counts.run()
