import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo import ComboError
from combo.io.lines import Lines
from combo.io.trees import MAX_TREE_DEPTH, Node, Tree, read_conllu, read_trees


def conllu(*words):
    return [f"{id}\t{word}\t_\tX\t_\t_\t{head}\tdep\t_\t_" for id, word, head in words]


def test_a_tree_has_spans_and_parents(write):
    lines = ["(S (NP (DT the) (NN cat)) (VP sleeps))", "", "(())", "( (X (-NONE- *) (-LRB- -LRB-) (P ))))"]
    first, blank, failed, odd = read_trees(Lines(write("t", lines)))
    assert first.words == ("the", "cat", "sleeps")
    assert first.nodes == (
        ("S", 0, 3, -1),
        ("NP", 0, 2, 0),
        ("DT", 0, 1, 1),
        ("NN", 1, 2, 1),
        ("VP", 2, 3, 0),
    )
    assert blank == failed == Tree()
    assert odd.words == ("(", ")")
    assert [node.label for node in odd.nodes] == ["", "X", "-LRB-", "P"]


names = st.text("abÄ猫$,", min_size=1, max_size=3)
nested = st.recursive(
    st.tuples(names, st.lists(names, min_size=1, max_size=2)),
    lambda inner: st.tuples(names, st.lists(inner, min_size=1, max_size=3)),
    max_leaves=6,
)


@given(st.lists(nested, min_size=1, max_size=3), st.sampled_from([" ", "\n  "]))
def test_trees_read_back_on_one_line_or_indented(tmp_path_factory, trees, gap):
    def written(tree):
        return tree if isinstance(tree, str) else f"({tree[0]}{gap}{gap.join(map(written, tree[1]))})"

    def flat(tree, parent, words, nodes):
        if isinstance(tree, str):
            return words.append(tree)
        place, start = len(nodes), len(words)
        nodes.append(None)
        for child in tree[1]:
            flat(child, place, words, nodes)
        nodes[place] = Node(tree[0], start, len(words), parent)
        return Tree(tuple(words), tuple(nodes))

    path = tmp_path_factory.getbasetemp() / "property.trees"
    path.write_text("\n".join(map(written, trees)) + "\n", encoding="utf-8")
    assert list(read_trees(Lines(path))) == [flat(tree, -1, [], []) for tree in trees]


def test_conllu_passes_over_what_is_no_word(write):
    first = conllu(("1-2", "zum", "_"), (1, "zu", 3), (2, "dem", 3), (3, "Haus", 0), ("3.1", "ist", "_"))
    lines = ["# newdoc", "", "# text = zum Haus", *first, "", "# sent_id = 2", "", "", *conllu((1, "#", 0))]
    parses = list(read_conllu(Lines(write("p", lines))))
    assert [(p.words, p.heads) for p in parses] == [
        (("zu", "dem", "Haus"), (2, 2, -1)),
        ((), ()),
        (("#",), (-1,)),
    ]


@pytest.mark.parametrize(
    ("read", "lines", "message"),
    [
        (read_trees, ["(S a)", "(S (NP a)", "(S b)"], "line 2: a bracket is never closed"),
        (read_trees, ["(S a) b)"], "line 1: 'b' is outside"),
        (read_trees, ["plain text"], "'plain' is outside"),
        (read_trees, ["(A " * (MAX_TREE_DEPTH + 1)], "deeper than the limit"),
        (read_conllu, ["plain text"], "too few fields"),
        (read_conllu, conllu((1, "a", 2), (2, "b", 1)), "cycle"),
        (read_conllu, conllu((1, "a", 0), (2, "b", 7)), "line 2: the head '7'"),
        (read_conllu, conllu((1, "a", 0), (1, "b", 0)), "line 2: word 2 has the id '1'"),
    ],
)
def test_faults_are_named(write, read, lines, message):
    with pytest.raises(ComboError, match=message):
        list(read(Lines(write("bad", lines))))


def test_both_readers_find_the_words_of_multi30k(data):
    words = [tuple(line.split()) for line in Lines(data / "multi30k/val.de")]
    assert [tree.words for tree in read_trees(Lines(data / "multi30k/val.de.trees.gz"))] == words
    assert [parse.words for parse in read_conllu(Lines(data / "multi30k/val.de.conllu.gz"))] == words
