"""The sentences and parses here were written for the project."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.base.text.tokens import tokenize
from combo.io.trees import MAX_TREE_DEPTH, Dependencies, Tree
from combo.smt.constituents import constituents
from combo.smt.trees import fitted, read_parses


def brackets(tree):
    pieces = []
    for place, word in enumerate(tree.words):
        opened = "".join(f"({node.label} " for node in tree.nodes if node.start == place)
        pieces.append(opened + word + ")" * sum(node.end == place + 1 for node in tree.nodes))
    return " ".join(pieces)


def conllu(*words):
    """From "id form tag head relation"."""
    rows = [word.split() for word in words]
    return [
        "\t".join([at, form, "_", tag, "_", "_", head, role, "_", "_"]) for at, form, tag, head, role in rows
    ] + [""]


@pytest.fixture
def parse(write):
    return lambda *lines: list(read_parses(write("parses", list(lines))))


def test_dependencies_become_layered_phrases(parse):
    words = "1 the DET 2 det|2 dog NOUN 5 nsubj|3 of ADP 4 case|4 Ann PROPN 2 nmod|5 eats VERB 0 root"
    (tree,) = parse("# text = x", *conllu(*words.split("|"), "6 fish NOUN 5 obj", "7 . PUNCT 5 punct"))
    assert brackets(tree) == (
        "(ROOT (S (NP (NP (DET the) (NOUN dog)) (PP (ADP of) (NP (PROPN Ann))))"
        " (VP (VERB eats) (NP (NOUN fish))) (PUNCT .)))"
    )


def test_a_dependent_cut_off_from_its_head_goes_up(parse):
    words = "1 news NOUN 2 nsubj|2 came VERB 0 root|3 of ADP 4 case|4 rain NOUN 1 nmod"
    (tree,) = parse(*conllu(*words.split("|")))
    assert brackets(tree) == "(ROOT (S (NP (NOUN news)) (VP (VERB came) (PP (ADP of) (NP (NOUN rain))))))"


@given(st.data())
def test_any_dependencies_make_a_tree_that_keeps_every_unbroken_subtree(data):
    order = data.draw(st.permutations(range(data.draw(st.integers(1, 9)))))
    heads = [-1] * len(order)
    for place, word in enumerate(order):
        heads[word] = data.draw(st.sampled_from([-1, *order[:place]]))
    tags = [data.draw(st.sampled_from(["NOUN", "VERB", "_"])) for _ in order]
    roles = [data.draw(st.sampled_from(["nsubj", "case", "punct", "obj", "cc"])) for _ in order]
    tree = constituents(Dependencies(("w",) * len(order), tuple(heads), tuple(tags), tuple(roles)))
    for node in tree.nodes[1:]:
        assert tree.nodes[node.parent].start <= node.start < node.end <= tree.nodes[node.parent].end
    below = {word: {word} for word in order}
    for word in reversed(order):
        below.get(heads[word], set()).update(below[word])
    unbroken = {
        (min(words), max(words) + 1) for words in below.values() if max(words) - min(words) < len(words)
    }
    assert unbroken <= {(node.start, node.end) for node in tree.nodes}


def test_a_fused_word_fits_the_text(parse):
    words = "1-2 im _ _ _|1 in ADP 3 case|2 dem DET 3 det|3 Haus NOUN 0 root"
    (tree,) = parse(*conllu(*words.split("|")))
    assert brackets(fitted(tree, ["im", "haus"])) == "(ROOT (PP (ADP im) (NP (NOUN haus))))"


@pytest.mark.parametrize(
    ("parsed", "tokens", "expected"),
    [
        ("( (S (NP-SBJ-1 It) (VP is)))", "it is", "(ROOT (S (NP it) (VP is)))"),
        (
            "(S (-LRB- -LRB-) (Q ``) (P 's))",
            "-lrb- &quot; &apos;s",
            "(S (-LRB- -lrb-) (Q &quot;) (P &apos;s))",
        ),
        ("(S (VP (V do) (R n't)) (V go))", "don't go", "(S (VP (V don't)) (V go))"),
        ("(NP (D a) (N T-shirt))", "a t @-@ shirt", "(NP (D a) (N (N t) (N @-@) (N shirt)))"),
        ("(S (A &) (B amp) (C ;) (D b))", "&amp; b", "(S (A &amp;) (D b))"),
    ],
)
def test_leaves_are_fitted_to_the_tokens(parse, parsed, tokens, expected):
    assert brackets(fitted(parse(parsed)[0], tokens.split())) == expected


def test_failed_parses_keep_their_places(write):
    lines = ["(S a)", "", "(())", "SENTENCE_SKIPPED_OR_UNPARSABLE", "(S (NP a", "(S a))", "(S b)", ""]
    parses = read_parses(write("trees", lines))
    assert (len(parses), parses.filled) == (8, 7)
    assert [fitted(tree, ["a"]) is not None for tree in parses] == [True] + [False] * 7
    assert list(parses)[6].words == ("b",)


def test_heads_that_make_no_tree_are_a_failed_parse(parse):
    trees = parse(*conllu("1 a X 2 dep", "2 b X 1 dep"), *conllu("1 a X _ _"), *conllu("1 c X 0 root"))
    assert trees[:2] == [Tree(), Tree()] and trees[2].words == ("c",)


def test_what_is_no_parse_or_too_deep_is_refused(parse):
    with pytest.raises(ComboError, match="holds no parses"):
        parse("just text")
    with pytest.raises(ComboError, match="line 2: the tree is deeper than the limit"):
        parse("(S a)", "(S " * (MAX_TREE_DEPTH + 1) + "a" + ")" * (MAX_TREE_DEPTH + 1))


@pytest.mark.parametrize("side", ["de", "en"])
def test_the_example_trees_fit_their_text(examples, side):
    lines = (examples / f"corpus/train.{side}").read_text("utf-8").splitlines()
    trees = read_parses(examples / f"corpus/train.{side}.trees")
    assert all(fitted(tree, tokenize(line)) for tree, line in zip(trees, lines, strict=True))
