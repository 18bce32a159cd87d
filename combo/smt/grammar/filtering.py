"""Choosing among a grammar's rules (Hanneman, Clark and Lavie 2010; Hanneman and Lavie 2011)."""

import heapq
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from combo.smt.grammar.shapes import ABSTRACT, LEXICALISED, PHRASE, kind, pattern
from combo.smt.rules.table import GAP, Rule

Count = Callable[[Rule], float]

_SENTENCE_MARKS = ("<s>", "</s>")


class Sentences:
    """Tells whether a rule's source could apply to one of them."""

    def __init__(self, sentences: Iterable[Sequence[str]]) -> None:
        self._words: list[str] = []
        self._bounds: list[tuple[int, int]] = []
        self._places: dict[str, list[int]] = {}
        for sentence in sentences:
            marked = [_SENTENCE_MARKS[0], *sentence, _SENTENCE_MARKS[1]]
            start = len(self._words)
            self._words += marked
            self._bounds += [(start, len(self._words))] * len(marked)
        for place, word in enumerate(self._words):
            self._places.setdefault(word, []).append(place)
        self._starts = lru_cache(maxsize=1 << 16)(self._find)
        self._fits = lru_cache(maxsize=16)(self._fit)

    def matches(self, source: Sequence[str]) -> bool:
        """Whether one sentence has its words in order, with at least one word for each gap."""
        return self._fits(tuple(GAP if symbol[0] == GAP else symbol for symbol in source))

    def _find(self, words: tuple[str, ...]) -> list[int]:
        if len(words) == 1:
            return self._places.get(words[0], [])
        last = len(words) - 1
        return [
            at for at in self._starts(words[:-1]) if self._words[at + last : at + last + 1] == [words[-1]]
        ]

    def _fit(self, source: tuple[str, ...]) -> bool:
        runs = [(gaps, tuple(run)) for gaps, run in groupby(source, lambda symbol: symbol == GAP)]
        found = [self._starts(run) for gaps, run in runs if not gaps]
        if not found:
            return True
        return any(self._fit_within(runs, *self._bounds[place]) for place in min(found, key=len))

    def _fit_within(self, runs: list[tuple[bool, tuple[str, ...]]], start: int, end: int) -> bool:
        """Each run of words is put as early as it can be. A gap cannot be one of the sentence's marks."""
        reached = start + 1 if runs[0][0] else start
        for gaps, run in runs:
            if not gaps:
                starts = self._starts(run)
                if (place := bisect_left(starts, reached)) == len(starts):
                    return False
                reached = starts[place]
            reached += len(run)
        return reached <= (end - 1 if runs[-1][0] else end)


class Vocabularies:
    """In place of Sentences, where words have no one order: the words of each lattice."""

    def __init__(self, lattices: Iterable[Collection[str]]) -> None:
        self._having: dict[str, set[int]] = {}
        for number, words in enumerate(lattices):
            for word in words:
                self._having.setdefault(word, set()).add(number)

    def matches(self, source: Sequence[str]) -> bool:
        having = [self._having.get(symbol, set()) for symbol in source if symbol[0] != GAP]
        return not having or bool(set.intersection(*having))


@dataclass(frozen=True)
class Filter:
    """Only `text` and `rare_labels` remove phrases, so no word of the text loses a translation."""

    text: Sentences | Vocabularies | None = None
    patterns: Collection[str] = ()
    """If any, the only ones that rules with gaps may have."""
    dropped_patterns: Collection[str] = ()
    min_count: float = 0
    rare_labels: float = 0
    """The share of each right-hand side's count that goes, with its rarest left-hand sides."""
    top: int | None = None
    top_lexicalised: int | None = None
    top_abstract: int | None = None

    @property
    def needs_counts(self) -> bool:
        tops = (self.top, self.top_lexicalised, self.top_abstract)
        return bool(self.min_count or self.rare_labels) or any(top is not None for top in tops)

    def __call__(self, rules: Iterable[Rule], count: Count) -> Iterator[Rule]:
        """Rules with one source side must come together. The most frequent are chosen among those that pass."""
        rules = (rule for rule in rules if self._passes(rule, count))
        if self.rare_labels:
            rules = _without_rare_labels(rules, count, self.rare_labels)
        for top, kinds in (
            (self.top_lexicalised, {LEXICALISED}),
            (self.top_abstract, {ABSTRACT}),
            (self.top, {LEXICALISED, ABSTRACT}),
        ):
            if top is not None:
                rules = most_frequent(rules, top, count, kinds)
        return iter(rules)

    def _passes(self, rule: Rule, count: Count) -> bool:
        if self.text and not self.text.matches(rule.source):
            return False
        if kind(rule) == PHRASE:
            return True
        if self.min_count and count(rule) < self.min_count * (1 - 1e-4):
            return False
        if not (self.patterns or self.dropped_patterns):
            return True
        own = pattern(rule)
        return own not in self.dropped_patterns and (not self.patterns or own in self.patterns)


def most_frequent(
    rules: Iterable[Rule], top: int, count: Count, kinds: Collection[str] = (LEXICALISED, ABSTRACT)
) -> Iterator[Rule]:
    """The rules of other kinds, then the `top` most frequent of these kinds. Of equals, the earlier stays."""
    best: list[tuple[float, int, Rule]] = []
    for place, rule in enumerate(rules):
        if kind(rule) not in kinds:
            yield rule
        elif len(best) < top:
            heapq.heappush(best, (count(rule), -place, rule))
        else:
            heapq.heappushpop(best, (count(rule), -place, rule))
    yield from (rule for *_, rule in sorted(best, key=lambda entry: -entry[1]))


def _without_rare_labels(rules: Iterable[Rule], count: Count, share: float) -> Iterator[Rule]:
    for _, together in groupby(rules, lambda rule: rule.source):
        rivals: dict[object, list[Rule]] = {}
        for rule in together:
            rivals.setdefault((tuple(rule.target), pattern(rule)), []).append(rule)
        for labelled in rivals.values():
            *rarer, commonest = sorted(labelled, key=count)
            allowance = share * sum(map(count, labelled)) * (1 + 1e-6)
            yield commonest
            for rule in rarer:
                allowance -= count(rule)
                if allowance < 0:
                    yield rule
