"""Compound and reordering lattices. The sentences were written for the project, but for one from a paper."""

from itertools import product
from math import exp, log

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.io.store import read_model, write_model
from combo.io.trees import Node, Tree
from combo.smt.compounds import Compounds
from combo.smt.reordering import Reordering
from combo.smt.reordering_rules import Rule, reorderings, target_order
from combo.smt.source import Example, Source

COUNTS = {"Arbeit": 40, "Platz": 10, "Schule": 20, "Bus": 20, "Fahrer": 30, "rot": 50, "Hochzeit": 30}
COMPOUNDS = Compounds({**COUNTS, "hoch": 30, "Zeit": 20, "Schulbus": 1})


def paths(source):
    """Each path's words, positions and summed scores."""
    found = {0: [((), (), (0.0,) * len(source.names))]}
    for arc in sorted(source.arcs):
        assert arc.start < arc.end
        found.setdefault(arc.end, []).extend(
            ((*words, arc.word), (*places, arc.position), tuple(map(sum, zip(sums, arc.scores, strict=True))))
            for words, places, sums in found[arc.start]
        )
    assert sorted(found) == list(range(len(found)))
    assert {arc.start for arc in source.arcs} == set(range(len(found) - 1))
    return found[max(found)]


def readings(source):
    return {" ".join(words): scores for words, _, scores in paths(source)}


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("Arbeitsplatz", "Arbeit Platz"),
        ("SCHULBUS", "Schule Bus"),
        ("Schulbusfahrer", "Schule Bus Fahrer"),
        ("Busfahrern", "Bus Fahrer"),
        ("Ferrari-Fahrer", "Ferrari Fahrer"),
        ("Hochzeit", "Hochzeit"),
        ("Marktplatz", "Marktplatz"),
        ("AB-123", "AB-123"),
        ("Bus" * 30, "Bus" * 30),
    ],
)
def test_parts(word, parts):
    assert COMPOUNDS.parts(word) == tuple(parts.split())


def test_a_split_is_a_path_beside_its_word():
    lattice = COMPOUNDS.lattice(Source.of(["rot", "Arbeitsplatz"]))
    assert lattice.names == Compounds.names
    assert readings(lattice) == {
        "rot Arbeitsplatz": (0, 0, 0),
        "rot Arbeit Platz": (1, 0, pytest.approx(log(20) - 1)),
    }
    assert {places for _, places, _ in paths(lattice)} == {(0, 1), (0, 1, 1)}
    assert COMPOUNDS.lattice(Source.of([])).arcs == []


def test_parts_share_out_the_links():
    example = Example(1, ["Schulbus", "rot", "Arbeitsplatz"], list("abcd"), [(0, 1), (0, 2), (1, 0), (2, 3)])
    split = COMPOUNDS.split(example)
    assert split.source == ["Schule", "Bus", "rot", "Arbeit", "Platz"]
    assert split.links == [(0, 1), (1, 2), (2, 0), (3, 3), (4, 3)]


def test_parts_take_their_words_tag():
    split = COMPOUNDS.split(example("rot/A Schulbus/N", [0, 1]))
    assert [node[:3] for node in split.source_tree.nodes[1:]] == [
        ("A", 0, 1),
        ("N", 1, 3),
        ("N", 1, 2),
        ("N", 2, 3),
    ]


def test_a_language_without_compounds_is_split_at_hyphens_only():
    common = [["main", "tenant", "porte"]] * 20
    french = Compounds.learn([*common, ["absolument", "bibliothèque", "ordinateur"]])
    assert (french.parts("maintenant"), french.parts("porte-clés")) == (("maintenant",), ("porte", "clés"))
    assert Compounds.learn([*common, ["portetenant"]]).parts("maintenant") == ("main", "tenant")


def tagged(text):
    words, tags = zip(*(word.split("/") for word in text.split()), strict=True)
    leaves = (Node(tag, place, place + 1, 0) for place, tag in enumerate(tags))
    return Tree(words, (Node("S", 0, len(words), -1), *leaves))


def example(text, order):
    tree = tagged(text)
    links = sorted((place, target) for target, place in enumerate(order))
    return Example(1, tree.words, ["x"] * len(order), links, tree)


def source(text):
    return Source.of(tagged(text).words, tagged(text))


def test_the_rule_of_pauliks_first_figure():
    tree = tagged("We/PRP all/DT agree/VB on/IN that/DT")
    links = [(0, 2), (1, 3), (2, 5), (3, 0), (4, 1)]
    pair = Example(1, tree.words, ["En", "esto", "estamos", "todos", "de", "acuerdo"], links, tree)
    reordering = Reordering.learn([pair], least=1)
    assert Rule(("PRP", "DT", "VB", "IN", "DT"), (3, 4, 0, 1, 2), (), 1.0) in reordering.rules
    assert reordering.reordered(pair).source == ["on", "that", "We", "all", "agree"]
    assert reordering.reordered(pair).links == [(0, 0), (1, 1), (2, 2), (3, 3), (4, 5)]


def test_unlinked_words_go_with_the_next():
    assert target_order(4, [(0, 1), (2, 0)]) == (1, 2, 0, 3)


@given(st.integers(0, 8).flatmap(lambda size: st.permutations(range(size))))
def test_reorderings_equal_brute_force(order):
    expected = set()
    for first, last in product(range(len(order) + 1), repeat=2):
        stretch = order[first:last]
        if len(stretch) > 1 and max(stretch) - min(stretch) == len(stretch) - 1:
            moved = tuple(place - min(stretch) for place in stretch)
            if all(max(moved[:cut]) >= cut for cut in range(1, len(moved))):
                expected.add((min(stretch), moved))
    assert set(reorderings(tuple(order))) == expected


SWAPPED, KEPT = example("a/D red/A car/N", [0, 2, 1]), example("so/R big/A deal/N", [0, 1, 2])


def test_relative_frequencies_context_and_pruning():
    reordering = Reordering.learn([SWAPPED] * 6 + [KEPT] * 2)
    found = readings(reordering.lattice(source("old/A men/N run/V")))
    assert {text: (exp(score), moves) for text, (score, moves) in found.items()} == {
        "old men run": (pytest.approx(0.25), 0),
        "men old run": (pytest.approx(0.75), 1),
    }
    assert readings(reordering.lattice(source("the/D old/A men/N run/V")))["the men old run"] == (0, 1)
    assert not list(Reordering.learn([SWAPPED] * 4).rules)
    assert reordering.reordered(KEPT) is KEPT


def test_without_a_parse_there_is_one_path():
    reordering = Reordering.learn([SWAPPED] * 5)
    assert readings(reordering.lattice(Source.of(["red", "car"]))) == {"red car": (0, 0)}
    assert reordering.lattice(Source.of([])).arcs == []
    assert reordering.reordered(SWAPPED._replace(source_tree=Tree())).source == SWAPPED.source


def test_short_rules_apply_on_the_paths_of_long_ones_and_compounds_on_all():
    rules = [Rule(("A", "N", "V"), (2, 0, 1), (), 0.5), Rule(("A", "N"), (1, 0), (), 0.4)]
    lattice = Reordering(rules, {"rot": "A", "<unk>": "N", "ist": "V"}).lattice(
        Source.of(["rot", "Schulbus", "ist"])
    )
    orders = {"rot Schulbus ist", "Schulbus rot ist", "ist rot Schulbus", "ist Schulbus rot"}
    assert set(readings(lattice)) == orders
    both = readings(COMPOUNDS.lattice(lattice))
    assert set(both) == orders | {order.replace("Schulbus", "Schule Bus") for order in orders}
    assert both["ist Schule Bus rot"][:3] == (pytest.approx(log(0.5 * 0.4)), 2, 1)


def test_placeholders_keep_their_order():
    swap = Reordering([Rule(("N", "N"), (1, 0), (), 0.5)], {"<unk>": "N"})
    assert set(readings(swap.lattice(Source.of(["%s", "%d", "a"])))) == {"%s %d a", "%s a %d"}


SENTENCES = st.lists(st.sampled_from("abc"), min_size=1, max_size=7)


@given(
    st.lists(SENTENCES.flatmap(lambda words: st.tuples(st.just(words), st.permutations(range(len(words))))))
)
def test_every_path_is_an_order_of_the_words_and_lattices_are_small(pairs):
    examples = [Example(1, words, words, list(enumerate(order))) for words, order in pairs]
    reordering = Reordering.learn(examples, {"a": "1", "b": "2"}, least=1)
    for each in examples[:5]:
        lattice = reordering.lattice(Source.of(each.source))
        assert len(lattice.arcs) <= 4 * len(each.source)
        assert all(sorted(places) == list(range(len(each.source))) for _, places, _ in paths(lattice))
        assert " ".join(each.source) in readings(lattice)
        moved = reordering.reordered(each)
        assert {(moved.source[i], j) for i, j in moved.links} == {(each.source[i], j) for i, j in each.links}


def test_saved_and_read(tmp_path):
    reordering = Reordering.learn([SWAPPED] * 5, {"red": "A", "car": "N"})
    with write_model(tmp_path / "m", "test") as draft:
        COMPOUNDS.save(draft)
        reordering.save(draft)
    with read_model(tmp_path / "m", "test") as stored:
        again = Reordering.read(stored), Compounds.read(stored)
    sentence = Source.of(["red", "car", "Schulbus"])
    assert len(paths(expected := COMPOUNDS.lattice(reordering.lattice(sentence)))) == 4
    assert again[1].lattice(again[0].lattice(sentence)) == expected
    rules = tmp_path / "m" / "reordering-rules.json"
    rules.write_text(rules.read_text().replace("[1, 0]", "[1, 7]"))
    with pytest.raises(ComboError, match="damaged"), read_model(tmp_path / "m", "test") as stored:
        Reordering.read(stored)
