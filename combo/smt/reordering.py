"""Other orders of a source's words, as further paths of a lattice (Paulik et al., 2007; Hildebrand et al., 2008)."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, islice, pairwise
from math import log
from typing import NamedTuple

from combo.io.store import Draft, Stored
from combo.io.trees import Tree
from combo.models.lm.tokenizer import UNKNOWN
from combo.smt.raw.pieces import LITERAL, shape_of
from combo.smt.reordering_rules import Move, Rule, Rules, Sentence, learn_rules, target_order
from combo.smt.source import Arc, Example, Source, numbered_arcs

_FILE = "reordering-rules.json"
_MOST_EXAMPLES = 100_000
_ARCS_PER_WORD = 3
"""What a lattice may have besides its words in their before order."""
_LEAST_STAY = 0.05


_Node = tuple[int, int]
"""(words read, a number that tells such nodes apart)"""


class _Step(NamedTuple):
    node: _Node
    position: int


class Reordering:
    names = ("reorder.probability", "reorder.moves")

    def __init__(self, rules: Iterable[Rule], classes: Mapping[str, str] | None = None) -> None:
        """Rules are over `classes`, in which <unk> stands for any other word, or else over part-of-speech tags."""
        self.rules = Rules(rules)
        self.classes = classes

    @classmethod
    def learn(
        cls, examples: Iterable[Example], classes: Mapping[str, str] | None = None, least: int = 5
    ) -> "Reordering":
        """Keeps the rules seen `least` times in the first 100,000 examples that have labels and links."""
        labelled = ((each, _labels(each.source, each.source_tree, classes)) for each in examples)
        sentences = (
            Sentence(each.source, labels, target_order(len(labels), each.links))
            for each, labels in labelled
            if labels and each.links
        )
        return cls(learn_rules(list(islice(sentences, _MOST_EXAMPLES)), least), classes)

    def lattice(self, source: Source) -> Source:
        """The lattice of a source that is a plain sentence. Shorter rules also apply on the paths of longer ones."""
        words = source.words
        labels = _labels(words, source.tree, self.classes)
        chain = [_Step((place, 0), place) for place in range(len(words) + 1)]
        paths = [(chain, 1.0)]
        literal = [not word.isalpha() and (word[0] == "<" or shape_of(word) == LITERAL) for word in words]
        room = _ARCS_PER_WORD * len(words)
        leaving: dict[_Node, float] = {}  # the probability of the moves that start at a node
        seen = {tuple(range(len(words)))}
        # The list grows as it is read, so the paths of one rule all come before those of two.
        for number, (path, _) in enumerate(paths):
            order = [step.position for step in path[:-1]] if labels else []
            for move in self.rules.moves([words[at] for at in order], [labels[at] for at in order]):
                start, size = move.start, len(move.order)
                moved = [order[start + at] for at in move.order]
                depth = path[start].node[0]
                whole = [*range(path[0].node[0]), *order[:start], *moved, *order[start + size :]]
                whole += range(len(whole), len(words))
                swaps_literals = sum(literal[at] for at in moved) > 1
                redoes_path = number > 0 and size == len(order)
                if swaps_literals or redoes_path or size > room or tuple(whole) in seen:
                    continue
                seen.add(tuple(whole))
                room -= size
                nodes = [path[start].node, *((depth + step, len(paths)) for step in range(1, size))]
                paths.append(([*map(_Step, nodes, moved), path[start + size]], move.probability))
                leaving[nodes[0]] = leaving.get(nodes[0], 0) + move.probability
        return Source(words, _arcs(words, paths, leaving), self.names, source.tree)

    def reordered(self, example: Example) -> Example:
        """The example in the order, of those that single rules allow, with the fewest crossing links."""
        labels = _labels(example.source, example.source_tree, self.classes)
        if not labels:
            return example
        ranks = {place: rank for rank, place in enumerate(target_order(len(labels), example.links))}
        best: list[tuple[int, tuple[Move, ...]]] = [(0, ())] * (len(labels) + 1)
        moves = self.rules.moves(example.source, labels)
        for move in sorted(moves, key=lambda move: move.start + len(move.order)):
            before = [ranks[move.start + at] for at in range(len(move.order))]
            gain = _crossings(before) - _crossings([before[at] for at in move.order]) + best[move.start][0]
            end = move.start + len(before)
            if gain > best[end][0]:
                best[end:] = [(gain, (*best[move.start][1], move))] * (len(best) - end)
        if not best[-1][1]:
            return example
        order = list(range(len(labels)))
        for move in best[-1][1]:
            order[move.start : move.start + len(move.order)] = [move.start + at for at in move.order]
        links = sorted((order.index(place), target) for place, target in example.links)
        words = [example.source[place] for place in order]
        return Example(example.line, words, example.target, links, target_tree=example.target_tree)

    def save(self, draft: Draft) -> None:
        text = json.dumps({"classes": self.classes, "rules": list(self.rules)}, ensure_ascii=False)
        (draft.folder / _FILE).write_text(f"{text}\n", encoding="utf-8")

    @classmethod
    def read(cls, stored: Stored) -> "Reordering":
        saved = json.loads(stored.file(_FILE).read_bytes())
        rules = [
            Rule(tuple(labels), tuple(order), tuple(context), float(probability))
            for labels, order, context, probability in saved["rules"]
        ]
        for rule in rules:
            if sorted(rule.order) != list(range(len(rule.labels))) or not 0 < rule.probability <= 1:
                raise ValueError(f"{_FILE} has a faulty rule for {' '.join(rule.labels)}")
        classes = saved["classes"]
        return cls(rules, None if classes is None else {word: str(label) for word, label in classes.items()})


def _labels(words: Sequence[str], tree: Tree | None, classes: Mapping[str, str] | None) -> tuple[str, ...]:
    """Nothing for a sentence that needs a parse and has none."""
    if classes is not None:
        unknown = classes.get(UNKNOWN, UNKNOWN)
        return tuple(classes.get(word, unknown) for word in words)
    if not tree or not tree.nodes or len(tree.words) != len(words):
        return ()
    labels = [""] * len(words)
    for node in tree.nodes:
        labels[node.start : node.end] = [node.label] * (node.end - node.start)
    return tuple(labels)


def _arcs(
    words: Sequence[str], paths: Sequence[tuple[list[_Step], float]], leaving: Mapping[_Node, float]
) -> list[Arc]:
    """The first arc of a rule's path has its probability, and the arc that it leaves has what remains."""
    arcs = []
    for number, (path, probability) in enumerate(paths):
        for place, ((node, position), (end, _)) in enumerate(pairwise(path)):
            if number > 0 and place == 0:
                scores = log(probability), 1.0
            else:
                scores = log(max(1 - leaving.get(node, 0), _LEAST_STAY)), 0.0
            arcs.append((node, end, words[position], position, scores))
    return sorted(numbered_arcs(arcs))


def _crossings(ranks: Sequence[int]) -> int:
    return sum(first > second for first, second in combinations(ranks, 2))
