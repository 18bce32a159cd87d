"""The chart search against a list of all derivations."""

import math
import random
import warnings
from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.io.trees import nested
from combo.models.lm.clustering import train_classes
from combo.models.lm.kneser_ney import train
from combo.models.lm.mixture import Mixture
from combo.models.lm.opening import open_lm
from combo.models.lm.search import SearchModel, open_for_search
from combo.models.lm.tokenizer import TOKENIZED
from combo.smt.derivation import read_brackets
from combo.smt.rules.table import GAP, Rule, RuleTable, write_rules
from combo.smt.source import Arc, Source
from combo_plugins.decoders.scfg.design import Grammar, Limits
from combo_plugins.decoders.scfg.search import ChartSearch
from combo_plugins.decoders.scfg.trained import trained_design

_rng = random.Random(0)
TEXT = [_rng.choices("tuvwxy", range(6, 0, -1), k=_rng.randint(1, 8)) for _ in range(80)]
LABELS = "XYZ"
UNLIMITED = Limits(10**6, 10**6, 0)


@pytest.fixture(scope="module")
def lms(tmp_path_factory):
    """Of each kind, as the search takes it and as kenlm scores it."""
    folder = tmp_path_factory.mktemp("models")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ComboWarning)
        for order, prune in ((2, ()), (4, (0, 1, 1)), (5, ())):
            train(TEXT, folder / f"{order}.arpa", order, TOKENIZED, prune, jobs=1)
        train_classes(TEXT, folder / "classes", 3, 3, TOKENIZED, jobs=1)
    native = [(open_for_search(path), open_lm(path)) for path in sorted(folder.iterdir())]
    asked = [native[2][1], Mixture([native[0][1], native[1][1]], [0.3, 0.7], TOKENIZED)]
    return [*native, *((SearchModel(model=model), model) for model in asked)]


def table_of(path, rules):
    with Scratch(DEFAULT_MEMORY) as scratch:
        write_rules(path, ["p", "q"], rules, scratch)
    return RuleTable(path)


def random_rule(rng):
    rank, lhs = rng.choice([0, 0, 0, 1, 1, 2, 2, 3, 4]), rng.choice(LABELS)
    source = [GAP + rng.choice("XXYZ") for _ in range(rank)]
    source += rng.choices("ab", k=rng.choice([1, 1, 2] if not rank else [0, 0, 1]))
    if len(source) == rank == 1:  # unary, and never leading back to an earlier label
        source[0], lhs = rng.choice([(GAP + "X", "Y"), (GAP + "Y", "Z"), (GAP + "X", "Z"), (GAP + "Y", "Z")])
    rng.shuffle(source)
    sentence = rng.choice([*TEXT[:9], ["t", "unheard"]])
    start = rng.randrange(len(sentence))
    target = [(word, None) for word in sentence[start : start + rng.choice([0, 1, 1, 2, 4])]]
    for place, token in enumerate(source):
        if token[0] == GAP:
            target.insert(rng.randint(0, len(target)), (token, place))
    words = [place for place, token in enumerate(source) if token[0] != GAP]
    links = [(partner, place) for place, (_, partner) in enumerate(target) if partner is not None]
    links += [
        (rng.choice(words), place) for place, (_, partner) in enumerate(target) if partner is None and words
    ]
    return Rule(lhs, source, [token for token, _ in target], links, [rng.randint(-99, 99) / 64 for _ in "pq"])


def random_source(rng, lattice):
    words = rng.choices("aaabbbc", k=rng.randint(0, 5 - lattice))
    if not lattice:
        spans = [("NP", start, end) for start, end in ((0, 2), (1, 2), (2, 5)) if end <= len(words)]
        return Source.of(words, nested(words, [("S", 0, len(words)), *spans]) if words else None)
    ends = [(node, node + 1) for node in range(len(words))]
    ends += [sorted(rng.sample(range(len(words) + 1), 2)) for _ in range(2 * bool(words))]
    words += rng.choices("abc", k=len(ends) - len(words))
    arcs = [Arc(*ends[place], word, place, (rng.random(),)) for place, word in enumerate(words)]
    return Source(words, arcs, ("arc",))


class Made(NamedTuple):
    words: tuple
    """Each with the source positions that it is linked to."""
    features: Counter


def joined(parts, **features):
    total = Counter(features)
    for part in parts:
        total.update(part.features)
    return Made(tuple(word for part in parts for word in part.words), total)


def paths(arcs, start, goal):
    if start == goal:
        yield []
    for arc in arcs:
        if arc.start == start:
            yield from ([arc, *rest] for rest in paths(arcs, arc.end, goal))


def every_derivation(grammars, path, constituents, reorder):
    """Of one path, without the language models."""

    def matches(symbols, start, end):
        """For each symbol, an arc or a derivation."""
        if not symbols or end - start < len(symbols):
            return [[]] if not symbols and start == end else []
        if symbols[0][0] != GAP:
            return [
                [path[start], *rest]
                for rest in matches(symbols[1:], start + 1, end)
                if path[start].word == symbols[0]
            ]
        return [
            [first, *rest]
            for middle in range(start + 1, end + 1)
            for rest in matches(symbols[1:], middle, end)
            for first in derived(symbols[0][1:], start, middle)
        ]

    @cache
    def derived(label, start, end):
        crossed = any(a < start < b < end or start < a < end < b for a, b in constituents)
        own = {"match.NP": int((start, end) in constituents), "cross.NP": int(crossed)}
        found = []
        for rule in (
            rule for rules, span in grammars if end - start <= span for rule in rules if rule.lhs == label
        ):
            for match in matches(rule.source, start, end):
                partners = [
                    [match[i] for i, j in rule.links if j == place] for place in range(len(rule.target))
                ]
                parts = [
                    linked[0]
                    if token[0] == GAP
                    else Made(((token, tuple(arc.position for arc in linked)),), {})
                    for token, linked in zip(rule.target, partners, strict=True)
                ]
                found.append(joined(parts, p=rule.values[0], q=rule.values[1], rules=1, **own))
        word, position = path[start].word, path[start].position
        if (label, end) == ("X", start + 1) and all(
            r.source != [word] for rules, _ in grammars for r in rules
        ):
            found.append(Made(((word, (position,)),), Counter(unknown=1, **own)))
        return found

    def pieces(start, end):
        return [made for label in LABELS for made in derived(label, start, end)]

    @cache
    def glued(end):
        found = [] if end else [joined([], arc=sum(sum(arc.scores) for arc in path))]
        for start in range(end):
            found += [joined(pair, glue=1) for pair in product(glued(start), pieces(start, end))]
            for middle in range(start + 1, end) if end - start <= reorder else ():
                triples = product(glued(start), pieces(middle, end), pieces(start, middle))
                found += [joined(triple, glue=2, swaps=1) for triple in triples]
        return found

    return glued(len(path))


@pytest.mark.parametrize("seed", range(100))
def test_the_search_equals_exhaustive_search(seed, tmp_path, lms):
    rng, lattice = random.Random(seed), seed % 3 == 0
    spans = [9, 9] if lattice else [9, rng.randint(1, 3)]
    grammars = [([random_rule(rng) for _ in range(rng.randint(3, 7))], span) for span in spans]
    models = {f"lm{number}": pair for number, pair in enumerate(rng.sample(lms, rng.choice([0, 1, 1, 2])))}
    reorder = 0 if lattice else rng.choice([0, 0, 3])
    design = trained_design(
        {"constraints": ["NP"], "reorder": reorder},
        [
            Grammar(table_of(tmp_path / f"{number}.table", rules), ["p", "q"], span, {"rules": 1})
            for number, (rules, span) in enumerate(grammars)
        ],
        {name: model for name, (model, _) in models.items()},
        ["arc"],
    )
    search = ChartSearch(design, UNLIMITED, derivations=True)
    for _ in range(2):
        weights = {name: rng.uniform(-1, 1) for name in search.defaults}
        source = random_source(rng, lattice)
        constituents = [(node.start, node.end) for node in source.tree.nodes[1:]] if source.tree else []
        expected = {}
        for path in paths(source.arcs, 0, max((arc.end for arc in source.arcs), default=0)):
            for words, features in every_derivation(grammars, path, constituents, reorder):
                links = tuple(sorted((i, j) for j, (_, positions) in enumerate(words) for i in positions))
                expected.setdefault(tuple(word for word, _ in words), []).append((features, links))
        check(search, source, {**weights, "unknown": -100}, expected, models)


def check(search, source, weights, expected, models):
    def total(features):
        return sum(weights.get(name, 0) * value for name, value in features.items())

    texts = list(expected)
    shared = {words: {"words": len(words)} for words in texts}
    for name, (_, model) in models.items():
        scores = model.scores(texts)
        for words, log10 in zip(texts, scores.sums(scores.log10), strict=True):
            shared[words][name] = log10 * math.log(10)
    best = sorted(
        (max(total(own) for own, _ in expected[words]) + total(shared[words]) for words in texts),
        reverse=True,
    )

    found = search(source, weights, 60)
    assert [each.score for each in found] == pytest.approx(best[:60], abs=1e-3)
    assert len({each.text for each in found}) == len(found)
    assert search(source, weights, 1)[0].score == pytest.approx(best[0], abs=1e-3)
    for each in found:
        words = tuple(each.text.split())
        assert total(each.features) == pytest.approx(each.score)
        assert any(
            all(
                abs({**own, **shared[words]}.get(name, 0) - value) < 1e-3
                for name, value in each.features.items()
            )
            for own, links in expected[words]
            if links == each.alignment
        )
        rules = read_brackets(each.derivation)
        assert len(rules) == 1 + each.features["rules"] + each.features["unknown"]
        assert sorted(word for rule in rules for word in rule.target if word) == sorted(words)
    graph = search.graph(source, weights)
    listed = graph.kbest(np.array([weights.get(name, 0) for name in graph.feature_names]), 60)
    assert [each.score for each in listed] == pytest.approx(best[:60], abs=1e-3)


def search_of(path, rules, limits=UNLIMITED, span=10, lm=None, **settings):
    grammar = Grammar(table_of(path / "rules.table", rules), ["p", "q"], span, {"rules": 1})
    return ChartSearch(trained_design(settings, [grammar], {"lm": lm} if lm else {}), limits)


def test_a_result_does_not_depend_on_earlier_sentences(tmp_path, lms):
    rng = random.Random(1)
    rules = [random_rule(rng)._replace(values=[0, 0]) for _ in range(300)]  # so that ties abound
    sources = [Source.of(rng.choices("abc", k=9)) for _ in range(12)]
    forward, backward = (search_of(tmp_path, rules, Limits(8, 5), lm=lms[2][0]) for _ in range(2))
    found = [forward(source, forward.defaults, 10) for source in sources]
    assert found == [backward(source, backward.defaults, 10) for source in sources[::-1]][::-1]


def test_the_chart_grows_linearly_and_has_a_limit(tmp_path, lms):
    rng = random.Random(2)
    search = search_of(
        tmp_path, [random_rule(rng) for _ in range(60)], Limits(10, steps=400_000), 6, lms[2][0]
    )
    assert len(search(Source.of(rng.choices("abc", k=1_000)), {}, 5)) == 5
    with pytest.raises(ComboError, match="limit of 400,000 steps"):
        search(Source.of(rng.choices("abc", k=20_000)), {}, 1)
    assert search(Source.of(["c"]), {}, 1)


def test_a_cycle_of_unary_rules_is_cut(tmp_path):
    def unary(lhs, gap):
        return Rule(lhs, [GAP + gap], [GAP + gap, lhs], [(0, 0)], [5, 5])

    rules = [Rule("X", ["a"], ["it"], [], [0, 0]), unary("Y", "X"), unary("X", "Y"), unary("Y", "Y")]
    with pytest.warns(ComboWarning, match="cycle are not used: X -> Y, Y -> Y"):
        search = search_of(tmp_path, rules)
    assert {each.text for each in search(Source.of(["a"]), {}, 9)} == {"it", "it Y"}


def test_an_unknown_word_fills_gaps_under_the_labels_given(tmp_path):
    rules = [Rule("X", ["a", GAP + "N"], [GAP + "N", "it"], [(1, 0)], [0, 0])]
    assert search_of(tmp_path, rules)(Source.of(["a", "Zoë"]), {}, 1)[0].text == "a Zoë"
    assert (
        search_of(tmp_path, rules, unknown_labels=["V", "N"])(Source.of(["a", "Zoë"]), {}, 1)[0].text
        == "Zoë it"
    )


def test_without_a_tree_no_constraint_fires(tmp_path):
    search = search_of(tmp_path, [Rule("X", ["a", "b"], ["it"], [], [0, 0])], constraints=["NP"])
    words = ["a", "b", "c"]
    for tree, crossings in ((nested(words, [("S", 0, 3), ("NP", 1, 3)]), 1), (None, 0), (nested([], []), 0)):
        features = search(Source.of(words, tree), {}, 1)[0].features
        assert (features["match.NP"], features["cross.NP"]) == (0, crossings)


@pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")
def test_a_damaged_table_is_named_or_harmless(tmp_path):
    rng = random.Random(3)
    whole = table_of(tmp_path / "whole.table", [random_rule(rng) for _ in range(40)]).data.tobytes()
    refusals = 0
    for number in range(400):
        data, path = bytearray(whole), tmp_path / f"{number}.table"
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 127, 255, rng.randrange(256)])
        path.write_bytes(data)
        try:
            design = trained_design({}, [Grammar(RuleTable(path), ["p", "q"], 6, {})], {})
            assert ChartSearch(design, Limits(), True)(Source.of("abbaabab"), {}, 5)
        except ComboError as error:
            assert f"{number}.table is damaged" in str(error)
            refusals += 1
    assert 50 < refusals < 400
