"""Rules that reorder a sequence of labels, with relative frequencies in context (Rottmann and Vogel, 2007)."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from combo.base.progress import track

LONGEST = 15
_LEAST_PROBABILITY = 0.1
_EDGE = ""

Labels = tuple[str, ...]
Order = tuple[int, ...]
Context = tuple[str, ...]
"""Nothing, or a kind and what it names, such as ("left word", "dass")."""


class Sentence(NamedTuple):
    words: Sequence[str]
    labels: Labels
    order: Order


class Rule(NamedTuple):
    labels: Labels
    order: Order
    """Places in `labels`, in the order to read them."""
    context: Context
    probability: float


class Move(NamedTuple):
    start: int
    order: Order
    probability: float


class Rules:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: dict[Labels, dict[Context, list[Rule]]] = {}
        for rule in rules:
            self._rules.setdefault(rule.labels, {}).setdefault(rule.context, []).append(rule)
        self._patterns = _Patterns(self._rules)

    def __iter__(self) -> Iterator[Rule]:
        return (rule for contexts in self._rules.values() for rules in contexts.values() for rule in rules)

    def moves(self, words: Sequence[str], labels: Sequence[str]) -> list[Move]:
        """Where rules apply, the likeliest first. Of the contexts that fit, the most telling counts."""
        best: dict[tuple[int, Order], float] = {}
        for start, pattern in self._patterns.find(labels):
            for context in _contexts(words, labels, start, start + len(pattern)):
                for rule in self._rules[pattern].get(context, ()):
                    best[start, rule.order] = max(rule.probability, best.get((start, rule.order), 0))
        moves = (Move(*place, probability) for place, probability in best.items())
        return sorted(moves, key=lambda move: (-move.probability, move))


def target_order(size: int, links: Iterable[tuple[int, int]]) -> Order:
    """The source's places in the order of their translations. A word without a link goes with the next that has one."""
    firsts: dict[int, int] = {}
    for place, target in links:
        firsts[place] = min(target, firsts.get(place, target))
    keys = [0] * size
    key = max(firsts.values(), default=0)
    for place in reversed(range(size)):
        keys[place] = key = firsts.get(place, key)
    return tuple(sorted(range(size), key=keys.__getitem__))


def reorderings(order: Order) -> Iterator[tuple[int, Order]]:
    """(start, order) of each stretch that stays together, and is not two such stretches side by side."""
    for first in range(len(order) - 1):
        low = high = order[first]
        settled = 0  # The least place of any beginning of the stretch that has no holes.
        for last in range(first + 1, min(first + LONGEST, len(order))):
            if high - low == last - 1 - first:
                settled = low
            low, high = min(low, order[last]), max(high, order[last])
            if high - low >= LONGEST:
                break
            if high - low == last - first and low < settled:
                yield low, tuple(place - low for place in order[first : last + 1])


def learn_rules(sentences: Sequence[Sentence], least: int) -> list[Rule]:
    """Counts only what can still reach `least`: the bare rules, then their contexts, then how often they match."""
    found = [
        list(reorderings(each.order)) for each in track(sentences, "finding reorderings", len(sentences))
    ]
    bare = Counter(
        (each.labels[start : start + len(order)], order)
        for each, moves in zip(sentences, found, strict=True)
        for start, order in moves
    )
    counts = Counter(
        (pattern, order, context)
        for each, moves in zip(sentences, found, strict=True)
        for start, order in moves
        if bare[pattern := each.labels[start : start + len(order)], order] >= least
        for context in _contexts(each.words, each.labels, start, start + len(order))
    )
    frequent = sorted(key for key, count in counts.items() if count >= least)
    matches = {(pattern, context): 0 for pattern, _, context in frequent}
    patterns = _Patterns({pattern for pattern, _ in matches})
    for words, labels, _ in track(sentences, "weighing reordering rules", len(sentences)):
        for start, pattern in patterns.find(labels):
            for context in _contexts(words, labels, start, start + len(pattern)):
                if (pattern, context) in matches:
                    matches[pattern, context] += 1
    rules = (Rule(*key, counts[key] / matches[key[0], key[2]]) for key in frequent)
    return [rule for rule in rules if rule.probability >= _LEAST_PROBABILITY]


class _Patterns:
    def __init__(self, patterns: Collection[Labels]) -> None:
        self._whole = patterns
        self._beginnings = {pattern[:size] for pattern in patterns for size in range(2, len(pattern) + 1)}

    def find(self, labels: Sequence[str]) -> Iterator[tuple[int, Labels]]:
        labels = tuple(labels)
        for start in range(len(labels)):
            for end in range(start + 2, len(labels) + 1):
                if (pattern := labels[start:end]) not in self._beginnings:
                    break
                if pattern in self._whole:
                    yield start, pattern


def _contexts(words: Sequence[str], labels: Sequence[str], start: int, end: int) -> tuple[Context, ...]:
    left_word, left = (words[start - 1], labels[start - 1]) if start else (_EDGE, _EDGE)
    right_word, right = (words[end], labels[end]) if end < len(labels) else (_EDGE, _EDGE)
    return (
        (),
        ("left", left),
        ("right", right),
        ("both", left, right),
        ("left word", left_word),
        ("right word", right_word),
    )
