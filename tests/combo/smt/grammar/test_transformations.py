"""Coarsening, filtering and choosing data. The grammars and sentences were written for the project."""

import json
import math
import re
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.smt.grammar import collapsing
from combo.smt.grammar.collapsing import collapse, merges
from combo.smt.grammar.filtering import Sentences, Vocabularies
from combo.smt.rules.table import GAP


def distances(pairs):
    """Equation 2 of Hanneman and Lavie 2011, for each two labels of each side."""
    found = {}
    for side in (0, 1):
        rows = {pair[side]: Counter() for pair in pairs}
        for pair, count in pairs.items():
            rows[pair[side]][pair[1 - side]] += count
        for (one, ours), (other, theirs) in combinations(rows.items(), 2):
            gaps = (ours[key] / ours.total() - theirs[key] / theirs.total() for key in ours | theirs)
            found[side, frozenset((one, other))] = sum(map(abs, gaps))
    return found


def random_pairs(seed, size=7):
    counts = np.random.default_rng(seed).integers(-20, 20, (size, size))
    return {(f"s{i}", f"t{j}"): int(count) for (i, j), count in np.ndenumerate(counts) if count > 0}


@pytest.mark.parametrize("seed", range(10))
def test_each_merge_is_of_the_closest_labels(seed):
    pairs = Counter(random_pairs(seed))
    for side, kept, gone, distance in list(merges(pairs)):
        expected = distances(pairs)
        assert distance == pytest.approx(expected[side, frozenset((kept, gone))], abs=1e-9)
        assert distance == pytest.approx(min(expected.values()), abs=1e-9)
        for pair in [pair for pair in pairs if pair[side] == gone]:
            pairs[(kept, pair[1]) if side == 0 else (pair[0], kept)] += pairs.pop(pair)
    assert len(pairs) == 1


@pytest.mark.parametrize("labels", [1, 3, 6, 12])
def test_merging_stops_at_the_number_of_labels(labels, monkeypatch):
    monkeypatch.setattr(collapsing, "MOST_COMPARED", 5)
    pairs = random_pairs(1, 12)
    sources, targets = collapse(pairs, labels, joint=True)
    assert labels / 3 <= len({(sources[s], targets[t]) for s, t in pairs}) <= labels
    assert len(set(collapse(pairs, labels, joint=False)[1].values())) == labels


@given(
    st.lists(st.text("abc", max_size=6), max_size=4),
    st.text("abcX", min_size=1, max_size=5),
)
def test_a_source_matches_a_text_as_a_regular_expression_does(sentences, source):
    expected = not source.strip("X") or any(re.search(source.replace("X", ".+"), each) for each in sentences)
    symbols = [f"{GAP}NP" if symbol == "X" else symbol for symbol in source]
    assert Sentences(sentences).matches(symbols) == expected
    assert Vocabularies(sentences).matches(symbols) >= expected


RULES = [
    "[A::JJ] ||| bleu ||| blue ||| n=6 p=-1",
    "[A::JJR] ||| bleu ||| blue ||| n=2 p=-3",
    "[N::NN] ||| chat ||| cat ||| n=9 p=-1",
    "[N::JJ] ||| chat ||| cat ||| n=1 p=-2",
    "[NP::NP] ||| chat [A::JJ,1] ||| [A::JJ,1] cat ||| n=3 p=-1",
    "[NP::NP] ||| chat [A::JJR,1] ||| [A::JJR,1] cat ||| n=1 p=-5",
    "[NP::NP] ||| [N::NN,1] [A::JJ,2] ||| [A::JJ,2] [N::NN,1] ||| n=5 p=-1",
    "[NP::NP] ||| le [N::NN,1] ||| the [N::NN,1] ||| n=4 p=-1",
    "[PHR] ||| et le ||| and the ||| n=1 p=-1",
]


@pytest.fixture
def grammar(write):
    return write("grammar", RULES)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        (["--text", "text"], [0, 1, 2, 3, 6, 7]),
        (["--min-count", 4], [0, 1, 2, 3, 6, 7, 8]),
        (["--top", 1], [0, 1, 2, 3, 6, 8]),
        (["--top-lexicalised", 2, "--top-abstract", 0], [0, 1, 2, 3, 4, 7, 8]),
        (["--pattern", "swaps"], [0, 1, 2, 3, 4, 5, 6, 8]),
        (["--pattern", "swaps", "--top-lexicalised", 1], [0, 1, 2, 3, 4, 6, 8]),
        (["--drop-pattern", "w w x1->X1 w"], [0, 1, 2, 3, 6, 7, 8]),
        (["--rare-labels", 0.1], [0, 1, 2, 4, 5, 6, 7, 8]),
    ],
)
def test_filters(combo_cli, grammar, write, options, kept):
    write("text", ["le chat", "bleu et"])
    out = combo_cli("grammar", "filter", grammar, "--count", "n", *options)
    assert sorted(out.lines) == sorted(RULES[place] for place in kept)


def test_coarsening_merges_rules_and_their_features(combo_cli, grammar):
    """A gives JJR all its count and JJ six sevenths, so those two are the closest."""
    out = combo_cli("grammar", "coarsen", grammar, "--labels", 4, "--count", "n")
    assert set(out.lines) - set(RULES) == {
        "[A::JJ] ||| bleu ||| blue ||| n=8 p=-1.5",
        "[NP::NP] ||| chat [A::JJ,1] ||| [A::JJ,1] cat ||| n=4 p=-2",
    }
    assert len(out.lines) == 7 and "Merged 5 labels into 4" in out.err


def test_coarsening_keeps_the_goal_and_makes_no_cycle(combo_cli, write):
    rules = [
        "[GOAL] ||| <s> ||| <s> ||| 0",
        "[A] ||| a ||| x ||| 1",
        "[A] ||| b ||| y ||| 1",
        "[B] ||| a ||| x ||| 3",
    ]
    out = combo_cli(
        "grammar", "coarsen", write("g", [*rules, "[A] ||| [B,1] ||| [B,1] ||| 1"]), "--labels", 1
    )
    assert sorted(out.lines) == ["[A] ||| a ||| x ||| 2", rules[2], rules[0]]
    assert "each rule counts once" in out.err


@pytest.mark.parametrize(
    ("feature", "value"),
    [("CountEF", lambda n: math.log10(1 + n)), ("RarityPenalty", lambda n: math.exp(1 - n))],
)
def test_the_counts_of_other_extractors_are_found(combo_cli, write, feature, value):
    rules = [f"[X] ||| w{n} [X,1] ||| [X,1] ||| {feature}={value(n):.6f}" for n in (1, 2, 3)]
    out = combo_cli("grammar", "filter", write("g", rules), "--min-count", 2)
    assert [line.split()[2] for line in out.lines] == ["w2", "w3"]


def test_stats(combo_cli, grammar):
    found = json.loads(combo_cli("grammar", "stats", grammar, "--json").out)
    assert found["kinds"] == {"phrase": 5, "lexicalised": 3, "abstract": 1}
    assert found["patterns"] == {"w X1 -> X1 w": 2, "X1 X2 -> X2 X1": 1, "w X1 -> w X1": 1}
    assert combo_cli("grammar", "stats", grammar).lines[0] == "9 rules, 6 labels, 3 patterns, 2 features"


def test_a_grammar_goes_from_joshua_to_cdec_and_back(combo_cli, write):
    rule = "[X] ||| a [X,1] ||| [X,1] b ||| 0.5 2 ||| 0-1"
    combo_cli("grammar", "convert", write("g", [rule]), "--to", "cdec", "-o", "cdec")
    assert Path("cdec").read_text() == "[X] ||| a [X,1] ||| [1] b ||| -0.5 -2 ||| 0-1\n"
    assert combo_cli("grammar", "convert", "cdec", "--to", "joshua").lines == [rule]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["filter"], "say what to keep"),
        (["filter", "--top", 1], "no feature that is known to hold counts"),
        (["filter", "--top", 1, "--count", "m"], "no feature of the grammar named 'm'"),
        (["filter", "--pattern", "X2 w -> X1"], "cannot read the pattern"),
        (["convert", "--to", "moses"], "no notation to write named 'moses'"),
        (
            ["coarsen", "--labels", 2, "--dev-source", "grammar", "--dev-target", "grammar"],
            "only a model can be tuned",
        ),
    ],
)
def test_mistakes_are_named(combo_cli, grammar, arguments, message):
    assert message in combo_cli("grammar", arguments[0], grammar, *arguments[1:], status=1).err


def test_pairs_are_chosen_while_their_words_are_rare(combo_cli, write):
    known = write("known", ["a b", "A b c"])
    pairs = ["b a ||| 1", "c a ||| 2", "c ||| 3", "d d d d ||| 4", "d ||| ", "d ||| 6", "D ||| 7", "d ||| 8"]
    out = combo_cli(
        "grammar", "select", "--known", known, "-i", write("more", pairs), "--enough", 2, "--max-tokens", 3
    )
    assert out.lines == ["c a ||| 2", "d ||| 6", "D ||| 7"]
