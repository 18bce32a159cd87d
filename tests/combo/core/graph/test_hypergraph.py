import math
import random
from collections import Counter
from itertools import pairwise, product

import kenlm
import numpy as np
import pytest

from combo.base.errors import ComboError
from combo.core.graph import Edge, Hypergraph
from combo.models.lm.opening import open_lm

WEIGHTS = np.array([1.0, -0.5])
ONE = np.ones(1)


def random_edges(rng, lattice):
    """Edges in any order, over shuffled nodes, with epsilons, dead ends and many equal scores."""
    size = rng.randint(1, 6 if lattice else 4)
    names = [0, *rng.sample(range(1, size + 1), size)]
    edges = []
    for node in range(1, size + 1):
        for _ in range(rng.randint(1, 3 if lattice else 2)):
            words = rng.choices("abc", k=rng.choice([0, 1, 1, 2]))
            tails = rng.choices(names[:node], k=1 if lattice else rng.choice([0, 1, 2, 2, 3][: 7 - node]))
            target = [*range(len(tails)), *words]
            if not lattice:
                rng.shuffle(target)
            edges.append(Edge(names[node], tails, target))
    rng.shuffle(edges)
    features = np.array([[rng.randint(-4, 4) / 2, rng.choice([0, rng.random()])] for _ in edges])
    return edges, features, names[-1]


def enumerate_all(edges, node):
    """Every (edges used, words) of a node."""
    found = [] if node else [((), ())]
    for number, (head, tails, target) in enumerate(edges):
        if head == node:
            for below in product(*(enumerate_all(edges, tail) for tail in tails)):
                used = [edge for each in target if isinstance(each, int) for edge in below[each][0]]
                words = [w for each in target for w in (below[each][1] if isinstance(each, int) else [each])]
                found.append(((*used, number), tuple(words)))
    return found


def distance(words, reference):
    row = list(range(len(reference) + 1))
    for word in words:
        above, row = row, [row[0] + 1]
        for place, wanted in enumerate(reference):
            row.append(min(above[place] + (word != wanted), above[place + 1] + 1, row[-1] + 1))
    return row[-1]


@pytest.fixture(scope="module", params=["lattices", "hypergraphs"])
def cases(request):
    """Graphs, each with all its derivations as {edges: (words, features)}."""
    rng, made = random.Random(1), []
    while len(made) < 150:
        edges, features, goal = random_edges(rng, request.param == "lattices")
        if len(found := enumerate_all(edges, goal)) < 500:
            everything = [(used, words, features[list(used)].sum(axis=0)) for used, words in found]
            made.append((Hypergraph.of(edges, features, ["x", "y"], goal), everything))
    return made


def test_all_derivations_come_in_order(cases):
    for graph, everything in cases:
        found = list(graph.derivations(WEIGHTS, distinct=False))
        expected = {used: (words, features) for used, words, features in everything}
        assert sorted(tuple(graph.origins[each.edges]) for each in found) == sorted(e[0] for e in everything)
        assert all(a.score >= b.score - 1e-9 for a, b in pairwise(found))
        assert graph.best(WEIGHTS) == found[0]
        edges = graph.edges()
        for each in found:
            words, features = expected[tuple(graph.origins[each.edges])]
            assert tuple(each.words) == words
            assert np.allclose([*each.features, each.score], [*features, features @ WEIGHTS])
            assert all(w in edges[e].target for w, e in zip(each.words, each.word_edges, strict=True))


def test_distinct_kbest_gives_each_string_its_best_score(cases):
    for graph, everything in cases:
        tops = {}
        for _, words, features in everything:
            tops[words] = max(tops.get(words, -math.inf), features @ WEIGHTS)
        found = graph.kbest(WEIGHTS, 1000)
        assert [each.score for each in found] == pytest.approx(sorted(tops.values(), reverse=True))
        assert {tuple(each.words): each.score for each in found} == pytest.approx(tops)


def test_posteriors_and_sums_equal_enumeration(cases):
    for graph, everything in cases:
        scores = [features @ WEIGHTS for _, _, features in everything]
        total, counts = sum(map(math.exp, scores)), Counter()
        for (used, _, _), score in zip(everything, scores, strict=True):
            for edge in used:
                counts[edge] += math.exp(score) / total
        assert dict(zip(graph.origins, graph.posteriors(WEIGHTS), strict=True)) == pytest.approx(counts)
        assert graph.inside_outside(WEIGHTS)[0][-1] == pytest.approx(math.log(total))
        assert graph.inside_outside(WEIGHTS, viterbi=True)[0][-1] == pytest.approx(max(scores))


def test_pruning_keeps_the_edges_of_good_derivations(cases):
    for graph, everything in cases:
        top = graph.best(WEIGHTS)
        for beam in (0, 1, 2.5):
            good = {e for used, _, f in everything if f @ WEIGHTS >= top.score - beam - 1e-9 for e in used}
            assert set(graph.pruned(WEIGHTS, beam).origins) == good
        small, likely = graph.pruned(WEIGHTS, edges=4), graph.pruned(WEIGHTS, posterior=0.3)
        assert len(small) <= max(4, len(set(top.edges)))
        assert small.best(WEIGHTS).words == likely.best(WEIGHTS).words == top.words
        allowed = {*graph.origins[graph.posteriors(WEIGHTS) >= 0.3], *graph.origins[top.edges]}
        assert set(likely.origins) == {e for used, _, _ in everything if allowed >= set(used) for e in used}


def test_oracle_is_the_best_of_the_nearest(cases):
    rng = random.Random(2)
    for graph, everything in cases:
        reference = rng.choices("abcd", k=rng.randint(0, 6))
        least, cost = min((distance(words, reference), -f @ WEIGHTS) for _, words, f in everything)
        found, edits = graph.oracle(WEIGHTS, reference)
        assert edits == least == distance(found.words, reference)
        assert found.score == pytest.approx(-cost)


def test_envelope_names_the_winner_at_every_step(cases):
    rng = np.random.default_rng(3)
    for graph, everything in cases:
        direction = rng.normal(size=2)
        winners = graph.envelope(WEIGHTS, direction)
        assert winners[0][0] == -math.inf
        for step in rng.normal(scale=4, size=10):
            text = [text for start, text in winners if start <= step][-1]
            scores = [(f @ (WEIGHTS + step * direction), " ".join(words)) for _, words, f in everything]
            assert max(score for score, own in scores if own == text) == pytest.approx(max(scores)[0])


def test_rescoring_gives_every_derivation_the_models_score(cases, combo_cli, write):
    rng = random.Random(4)
    text = write("text", [" ".join(rng.choices("aab", k=rng.randint(1, 6))) for _ in range(20)])
    combo_cli("lm", "train", text, "--order", 3, "-o", "lm.arpa")
    model, peer, weights = open_lm("lm.arpa"), kenlm.Model("lm.arpa"), np.array([*WEIGHTS, 0.7])
    for graph, everything in cases:
        rescored = graph.rescored(WEIGHTS, model)
        found = list(rescored.derivations(weights, distinct=False))
        assert sorted(tuple(rescored.origins[each.edges[:-1]]) for each in found) == sorted(
            e[0] for e in everything
        )
        logs = [peer.score(each.text) * math.log(10) for each in found]
        assert [each.features[2] for each in found] == pytest.approx(logs, rel=1e-5)
        narrow = graph.rescored(WEIGHTS, model, weight=0.7, states=1).best(weights)
        assert (narrow.words, narrow.score) in [(each.words, each.score) for each in found]


def test_a_string_with_countless_paths_counts_once():
    arcs = [(node, node + 1, words) for node in range(300) for words in (["a"], ["a"], [])]
    graph = Hypergraph.lattice(arcs, np.zeros(len(arcs)), ["x"])
    assert sorted(len(each.words) for each in graph.kbest(ONE, 1000)) == list(range(301))


def test_a_deep_graph_overflows_nothing():
    size = 60_000
    arcs = [(size - 1, size, ["z"])] + [(node, node + 1, ["a"]) for node in reversed(range(size))]
    graph = Hypergraph.lattice([*arcs, (0, 1, ["b"])], [-1, *[0] * size, -2], ["x"])
    ends = [(each.words[0], each.words[-1], each.score) for each in graph.kbest(ONE, 9)]
    assert ends == [("a", "a", 0), ("a", "z", -1), ("b", "a", -2), ("b", "z", -3)]
    assert graph.oracle(ONE, ["b", "z"])[1] == size - 2


def test_graphs_with_one_empty_path_or_none():
    assert [each.text for each in Hypergraph.lattice([], [], ["x"]).kbest(ONE, 5)] == [""]
    broken = Hypergraph.lattice([(0, 1, ["a"]), (2, 3, ["b"])], [0, 0], ["x"])
    assert broken.kbest(ONE, 5) == broken.envelope(ONE, ONE) == []
    for search in (broken.best, lambda weights: broken.oracle(weights, ["a"])):
        with pytest.raises(ComboError, match="no path"):
            search(ONE)


@pytest.mark.parametrize(
    ("edges", "value", "message"),
    [
        ([Edge(1, [2], [0]), Edge(2, [1], [0])], 0, "cycle"),
        ([Edge(1, [0], [1])], 0, "each tail once"),
        ([Edge(1, [0, 0], [0, 0])], 0, "each tail once"),
        ([Edge(1, [-1], [0])], 0, "numbered from 0"),
        ([Edge(1, [0], [0])], math.nan, "finite"),
    ],
)
def test_bad_graphs_are_refused(edges, value, message):
    with pytest.raises(ValueError, match=message):
        Hypergraph.of(edges, [value] * len(edges), ["x"])


def test_bad_weights_are_refused():
    graph = Hypergraph.lattice([(0, 1, ["a"])], [1], ["x"])
    for weights in (WEIGHTS, ONE * math.inf):
        with pytest.raises(ValueError, match="weight"):
            graph.best(weights)
