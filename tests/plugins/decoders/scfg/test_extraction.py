"""Rule extraction, against the papers and against brute force. Other sentences were written for the project."""

import math
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.io.store import Draft
from combo.io.trees import Tree, _Builder, nested
from combo.smt.aligned import Aligned
from combo.smt.rules.table import GAP, RuleTable
from combo.smt.source import Example
from combo_plugins.decoders.scfg.training.hiero import Hiero
from combo_plugins.decoders.scfg.training.labels import span_labels
from combo_plugins.decoders.scfg.training.nodes import align_nodes
from combo_plugins.decoders.scfg.training.samt import Samt
from combo_plugins.decoders.scfg.training.tree import TreeToTree

ALL = {"min_count": 1, "per_source": 10**6}


def tree(text):
    builder = _Builder()
    builder.feed(text)
    return builder.tree()


def example(source, target, links):
    """Each side is a tree or plain words."""
    trees = [tree(side) if side.startswith("(") else Tree() for side in (source, target)]
    words = [each.words or side.split() for each, side in zip(trees, (source, target), strict=True)]
    return Example(1, *words, sorted(tuple(map(int, link.split("-"))) for link in links.split()), *trees)


def spelled(rule):
    """As in "NP::NP -> les N::NNS,1 | N::NNS,1"."""
    gaps = sorted(link for link in rule.links if rule.source[link[0]][0] == GAP)
    sides = [list(rule.source), list(rule.target)]
    for number, link in enumerate(gaps, 1):
        for side, place in zip(sides, link, strict=True):
            side[place] = f"{side[place][1:]},{number}"
    return f"{rule.lhs} -> {' '.join(sides[0])} | {' '.join(sides[1])}"


@pytest.fixture(scope="module")
def learn(tmp_path_factory):
    """Each rule's features, or with `whole` the settings and those of each table."""

    def run(method, *examples, whole=False):
        folder = tmp_path_factory.mktemp("grammar")
        with Scratch(DEFAULT_MEMORY) as scratch:
            made = method(Aligned(examples, scratch, 1), Draft(folder))
        tables = [RuleTable(folder / table["file"]) for table in made["tables"]]
        rules = [
            {spelled(r): dict(zip(each.columns, r.values, strict=True)) for r in each} for each in tables
        ]
        return (made, rules) if whole else rules[0]

    return run


@st.composite
def aligned_pairs(draw):
    sizes = draw(st.integers(1, 7)), draw(st.integers(1, 7))
    links = draw(st.sets(st.tuples(*(st.integers(0, size - 1) for size in sizes)), max_size=6))
    source, target = (
        [f"{side}{place}" for place in range(size)] for side, size in zip("fe", sizes, strict=True)
    )
    return Example(1, source, target, sorted(links))


def hiero_by_definition(pair, longest, span, gaps, symbols):
    phrases, tight = [], []
    for f, e in product(*(combinations(range(len(side) + 1), 2) for side in (pair.source, pair.target))):
        inside = [(i in range(*f), j in range(*e)) for i, j in pair.links]
        if (True, True) in inside and all(one == other for one, other in inside):
            size = max(f[1] - f[0], e[1] - e[0])
            phrases += [(f, e)] * (size <= longest)
            edges = [
                {at[0], at[1] - 1} <= {link[side] for link in pair.links} for side, at in enumerate((f, e))
            ]
            tight += [(f, e)] * (size <= span and all(edges))

    def cut(words, whole, holes):
        words = list(words)
        for number, (start, end) in enumerate(holes, 1):
            words[start:end] = [f"X,{number}"] + [""] * (end - start - 1)
        return [word for word in words[whole[0] : whole[1]] if word]

    rules = [(cut(pair.source, f, []), cut(pair.target, e, [])) for f, e in phrases]
    linked = {pair.source[i] for i, _ in pair.links}
    for (f, e), count in product(tight, range(1, gaps + 1)):
        inner = sorted(other for other in tight if f[0] <= other[0][0] and other[0][1] <= f[1])
        for holes in combinations(inner, count):
            if all(one[0][1] < other[0][0] for one, other in pairwise(holes)):
                source = cut(pair.source, f, [hole[0] for hole in holes])
                if len(source) <= symbols and linked & set(source):
                    rules.append((source, cut(pair.target, e, [hole[1] for hole in holes])))
    return {f"X -> {' '.join(source)} | {' '.join(target)}" for source, target in rules}


@given(aligned_pairs(), st.integers(1, 7), st.integers(3, 7), st.integers(1, 3), st.integers(2, 6))
def test_hiero_extracts_what_its_definition_says(learn, pair, longest, span, gaps, symbols):
    rules = learn(Hiero(phrase_length=longest, span=span, gaps=gaps, symbols=symbols, **ALL), pair)
    assert set(rules) == hiero_by_definition(pair, longest, span, gaps, symbols)
    assert all(values["frequency"] == 0 for values in rules.values())


def test_hiero_on_the_alignments_of_moses(learn, data):
    folder = data / "interop/moses/models/extract-rules.hierarchical"
    lines = zip(
        *((folder / name).read_text("utf-8").split("\n") for name in ("fr", "en", "align.fr-en")), strict=True
    )
    pairs = [example(f" {f}", f" {e}", links) for f, e, links in lines if 0 < len(f.split()) <= 12]
    assert len(pairs) > 20
    for pair in pairs[:20]:
        pair = pair._replace(source=[f"{word}{place}" for place, word in enumerate(pair.source)])
        assert set(learn(Hiero(span=10, **ALL), pair)) == hiero_by_definition(pair, 7, 10, 2, 5)


def test_rules_are_counted_pruned_and_described(learn):
    pairs = [
        example("ne mange pas", "not eat", "0-0 1-1 2-0"),
        example("ne dort pas", "not sleep", "0-0 1-1 2-0"),
    ]
    pairs += [
        example("ne boit pas", "do never drink", "0-1 1-2 2-1"),
        example("a de b", "b s a", "0-2 1-1 2-0"),
    ]
    rules = learn(Hiero(**ALL), *pairs)
    often, rare = rules["X -> ne X,1 pas | not X,1"], rules["X -> ne X,1 pas | never X,1"]
    assert (often["twice"], often["once"], rare["once"], often["hierarchical"]) == (1, 0, 1, 1)
    assert often["frequency"] == pytest.approx(math.log(2))
    assert math.log(1 / 3) > rare["forward"] < often["forward"] < math.log(2 / 3)
    assert often["lexical_forward"] == pytest.approx(math.log(2 / 3))
    assert (
        rules["X -> X,1 de X,2 | X,2 s X,1"]["swap"]
        == rules["X -> ne boit pas | do never drink"]["inserted"]
        == 1
    )
    assert {rule for rule in learn(Hiero(min_count=2), *pairs) if ",1" in rule} == {
        "X -> ne X,1 pas | not X,1"
    }
    assert "X -> ne X,1 pas | never X,1" not in learn(Hiero(min_count=1, per_source=1), *pairs)


def test_soft_constraints_are_on_the_commonest_phrases(learn):
    pair = example("(S (NP (D a) (N b)) (VP (V c) (NP (D d) (N e))))", "a b", "0-0")
    assert learn(Hiero(constraints=True), pair, whole=True)[0]["constraints"] == ["NP", "VP"]


DOES_NOT_GO = example("il ne va pas", "(S (PRP he) (VP (AUX does) (RB not) (VB go)))", "0-0 1-2 2-3 3-2")


def test_samt_gives_the_rules_of_zollmann_2007(learn):
    assert set(learn(Samt(**ALL), DOES_NOT_GO)) >= {
        "PRP -> il | he",
        "VB -> va | go",
        "RB+VB -> ne va pas | not go",
        "S -> il ne va pas | he does not go",
        "S -> PRP,1 ne va pas | PRP,1 does not go",
        "S -> il ne VB,1 pas | he does not VB,1",
        "S -> il RB+VB,1 | he does RB+VB,1",
        "RB+VB -> ne VB,1 pas | not VB,1",
    }


def test_spans_that_are_no_constituents_get_labels():
    labels = span_labels(tree("(S (NP (D a) (J b) (J c) (N d)) (VP (V e) (NP (D f) (N g))) (, h))"), 10)
    expected = {
        (0, 4): "NP",
        (3, 5): "N+V",
        (0, 3): "NP/N",
        (1, 4): "NP\\D",
        (5, 8): "NP+COMMA",
        (1, 8): "S\\D",
    }
    assert {span: labels[span] for span in expected} == expected
    assert (2, 6) not in labels


def test_labellings_share_an_occurrence(learn):
    pair = example("a b c", "(S (A x) (P (B y) (C z)))", "0-0 1-1 2-2")
    rules = learn(Samt(**ALL), pair)
    for rule in ("S -> a P,1 | x P,1", "A+B -> a B,1 | x B,1"):
        assert (rules[rule]["labels_given_pair"], rules[rule]["once"]) == (pytest.approx(math.log(0.5)), 1)


def test_samt_with_one_label_is_hiero(learn):
    merged = learn(Samt(labels=1, **ALL), DOES_NOT_GO)
    (label,) = {rule.split()[0] for rule in merged}
    assert {rule.replace(label, "X") for rule in merged} == set(learn(Hiero(**ALL), DOES_NOT_GO))


@pytest.mark.parametrize("method", [Samt(**ALL), TreeToTree(**ALL), TreeToTree(phrases="none", **ALL)])
def test_a_pair_without_trees_yields_its_plain_phrases(learn, method):
    rules = learn(method, example("a b", "y x", "0-1 1-0"))
    assert {rule.partition(" -> ")[2] for rule in rules} == {"a | x", "b | y", "a b | y x"}


BLUE_CARS = example("(NP (D les) (N voitures) (AP (A bleues)))", "(NP (JJ blue) (NNS cars))", "1-1 2-0")


def node_pairs(pair, **options):
    found = align_nodes(pair.source_tree, pair.target_tree, pair.links, **options)
    return {f"{source.label}::{target.label}" for source, target in found}


def test_the_node_alignments_of_hanneman_2011():
    expected = {"A::JJ", "AP::JJ", "N::NNS", "D+N::NNS", "NP::NP", "N+AP::NP"}
    assert node_pairs(BLUE_CARS, virtual=2, multiple=True) == expected


def test_the_rules_of_hanneman_2011(learn):
    """Section 2.2. Three of its thirteen right-hand sides for the NP come from both decompositions."""
    rules = learn(TreeToTree(virtual=2, multiple=True, composed=True, phrases="none", **ALL), BLUE_CARS)

    def sides(lhs):
        return {rule.partition(" -> ")[2] for rule in rules if rule.startswith(f"{lhs} ")}

    inner = {
        "N::NNS,1 AP::JJ,2 | AP::JJ,2 N::NNS,1",
        "N::NNS,1 A::JJ,2 | A::JJ,2 N::NNS,1",
        "voitures AP::JJ,1 | AP::JJ,1 cars",
        "voitures A::JJ,1 | A::JJ,1 cars",
        "N::NNS,1 bleues | blue N::NNS,1",
        "voitures bleues | blue cars",
    }
    assert sides("D+N::NNS") == {"les voitures | cars"}  # and not the triangle of footnote 1
    assert sides("N+AP::NP") == inner
    assert sides("NP::NP") == {f"les {side}" for side in inner} | {
        "les N+AP::NP,1 | N+AP::NP,1",
        "D+N::NNS,1 bleues | blue D+N::NNS,1",
        "D+N::NNS,1 A::JJ,2 | A::JJ,2 D+N::NNS,1",
        "D+N::NNS,1 AP::JJ,2 | AP::JJ,2 D+N::NNS,1",
    }


LAVIE = {"virtual": 1, "multiple": False, "composed": False, "project": "none", **ALL}


def test_the_minimal_rules_of_lavie_2008(learn):
    """The rule of section 1.1, with the ties of section 2.6: single children, and an unaligned word."""
    pair = example(
        "(NP (DNP (NP (NR 北韩)) (DEG 的)) (NP (JJ 外交) (NN 关系)))",
        "(NP (NP (JJ diplomatic) (NNS relations)) (PP (IN of) (NP (DT the) (NP (NNP North) (NNP Korea)))))",
        "0-4 0-5 1-2 2-0 3-1",
    )
    assert set(learn(TreeToTree(phrases="none", **LAVIE), pair)) == {
        "NP::NP -> DNP::PP,1 NP::NP,2 | NP::NP,2 DNP::PP,1",
        "DNP::PP -> NR::NP,1 DEG::IN,2 | DEG::IN,2 the NR::NP,1",
        "NP::NP -> JJ::JJ,1 NN::NNS,2 | JJ::JJ,1 NN::NNS,2",
        "NP::NP -> 北韩 的 外交 关系 | diplomatic relations of the North Korea",
        "DNP::PP -> 北韩 的 | of the North Korea",
        "NP::NP -> 外交 关系 | diplomatic relations",
        "NR::NP -> 北韩 | North Korea",
        "DEG::IN -> 的 | of",
        "JJ::JJ -> 外交 | diplomatic",
        "NN::NNS -> 关系 | relations",
    }


def random_tree(draw, words):
    spans, waiting = [], [(0, len(words))]
    for start, end in waiting:
        spans += [(start, end)] * draw(st.integers(1, 2))
        if end - start > 1:
            cuts = sorted(draw(st.sets(st.integers(start + 1, end - 1), min_size=1)))
            waiting += pairwise([start, *cuts, end])
    return nested(words, [(f"N{number}", *span) for number, span in enumerate(spans)])


@given(aligned_pairs(), st.data())
def test_nodes_are_aligned_as_products_of_primes_align_them(pair, data):
    trees = [random_tree(data.draw, side) for side in (pair.source, pair.target)]
    every, lowest = [{}, {}], [{}, {}]
    for side in (0, 1):
        for node in trees[side].nodes:
            primes = zip((2, 3, 5, 7, 11, 13), pair.links, strict=False)
            value = math.prod(prime for prime, link in primes if node.start <= link[side] < node.end)
            every[side][node.label], lowest[side][value] = value, node.label
    pair = pair._replace(source_tree=trees[0], target_tree=trees[1])
    assert node_pairs(pair) == {
        f"{lowest[0][v]}::{lowest[1][v]}" for v in lowest[0] if v > 1 and v in lowest[1]
    }
    assert node_pairs(pair, multiple=True) == {
        f"{one}::{other}" for one, other in product(*every) if every[0][one] == every[1][other] > 1
    }


def test_a_node_without_a_partner_is_projected():
    pair = example("(S (A a) (P (B b) (C c)))", "(T (Q (X x) (Y y)) (Z z))", "0-0 1-1 2-2")
    assert node_pairs(pair, project="target") - node_pairs(pair) == {"Q::Q"}
    assert node_pairs(pair, project="both") - node_pairs(pair) == {"P::P", "Q::Q"}
    assert "Q::Q" not in node_pairs(pair._replace(links=[(0, 0), (1, 2), (2, 1)]), project="target")


def test_plain_phrases_join_directly_or_after_the_syntactic_ones(learn):
    parsed = example("(P (A a) (B b))", "(Q (X x) (Y y))", "0-0 1-1")
    pairs = [parsed, parsed, example("a c", "w z", "0-0 1-1"), example("a", "x", "0-0")]
    direct, first = (learn(TreeToTree(phrases=how, **LAVIE), *pairs) for how in ("direct", "syntax-first"))
    assert {rule for rule in direct if "PHR" in rule} == {"PHR -> a | w", "PHR -> c | z", "PHR -> a c | w z"}
    assert set(direct) - set(first) == {"PHR -> a | w"}
    shared = direct["A::X -> a | x"]
    assert (shared["thrice"], shared["plain"], direct["PHR -> a | w"]["plain"]) == (1, 0, 1)
    assert shared["lhs_given_pair"] == pytest.approx(math.log(2 / 3))
    assert shared["plain_given_source"] == pytest.approx(math.log((2 + 1) / (4 + 2)))


def test_a_transfer_model_has_a_lexicon_and_the_most_frequent_rules(learn):
    other = example("(VP (V a) (R b))", "(VP (V x) (R y))", "0-0 1-1")
    method = TreeToTree(transfer=True, transfer_rules=1, **LAVIE)
    made, (lexicon, grammar) = learn(method, other, BLUE_CARS, BLUE_CARS, whole=True)
    assert made["transfer"] and {",1" in rule for rule in lexicon} == {False}
    assert list(grammar) == ["NP::NP -> les N::NNS,1 A::JJ,2 | A::JJ,2 N::NNS,1"]


@pytest.mark.parametrize("options", [{"gaps": 8}, {"span": 51}, {"symbols": 0}, {"virtual": 0}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(ComboError, match=f"{next(iter(options))} must be at"):
        TreeToTree(**options)
