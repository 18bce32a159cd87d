"""The search against brute force. The words and tables are made up."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product
from types import SimpleNamespace

import numpy as np
import pytest

from combo.base.errors import ComboError
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.models.lm.opening import open_lm
from combo.models.lm.search import SearchModel, open_for_search
from combo.smt.rules.table import Rule, write_rules
from combo.smt.source import Arc, Source
from combo_plugins.decoders.phrase.design import Pruning
from combo_plugins.decoders.phrase.search import PhraseSearch
from combo_plugins.decoders.phrase.trained import trained_design

SOURCE, TARGET = "abcd", ["u", "v", "w", "x|y"]
CLASSES = {"source": {"a": "1", "b": "1", "c": "2"}, "target": {"u": "1", "v": "2", "w": "2"}}
ORIENTATIONS = [f"{side}_{turn}" for side in ("before", "after") for turn in ("monotone", "swap", "jump")]
USUAL = [math.log(chance) for chance in (0.85, 0.05, 0.1)] * 2
EVERYTHING = Pruning(10**7, 10**7)


def write_arpa(path, chance, order):
    """A sparse model, so that contexts of every length back off."""
    levels = [[(word,) for word in ["<unk>", "<s>", "</s>", *TARGET]]]
    while len(levels) < order:
        longer = [(*gram, word) for gram in levels[-1] for word in [*TARGET, "</s>"] if gram[-1] != "</s>"]
        levels.append([gram for gram in longer if gram[1:] in levels[-1] and chance.random() < 0.6])
    lines = ["\\data\\", *(f"ngram {n}={len(level)}" for n, level in enumerate(levels, 1))]
    for n, level in enumerate(levels, 1):
        lines += ["", f"\\{n}-grams:"]
        for gram in level:
            backoff = f"\t{-chance.random():.3f}" if n < order and gram[-1] != "</s>" else ""
            lines.append(f"{-2 * chance.random():.3f}\t{' '.join(gram)}{backoff}")
    path.write_text("\n".join([*lines, "", "\\end\\", ""]))
    return path


class Toy:
    """Two tables, of which one has reordering scores; two language models; both kinds of sparse feature."""

    def __init__(self, folder, seed, limit):
        self.chance = chance = random.Random(seed)
        self.limit, self.folder = limit, folder
        self.tables = {"main": self._rules(14, ["p", "q", *ORIENTATIONS]), "more": self._rules(3, ["r"])}
        for name, (columns, rules) in self.tables.items():
            with Scratch(DEFAULT_MEMORY) as scratch:
                write_rules(folder / name, columns, rules, scratch)
        for side, classes in CLASSES.items():
            (folder / side).write_text("".join(f"{word}\t{label}\n" for word, label in classes.items()))
        paths = [write_arpa(folder / f"{order}.arpa", chance, order) for order in (3, 2)]
        self.lms = dict(zip(("lm", "lm2"), map(open_lm, paths), strict=True))
        reordering = {"type": "wbe-msd-bidirectional-fe", "columns": ORIENTATIONS}
        self.model = SimpleNamespace(
            settings={
                "tables": [
                    {"file": "main", "features": ["p", "q"], "reordering": reordering},
                    {"file": "more", "features": ["r"], "reordering": None},
                ],
                "distortion_limit": limit,
                "sparse": ["bigrams", "path"],
                "classes": {"source": "source", "target": "target"},
            },
            file=folder.joinpath,
            language_models={"lm": open_for_search(paths[0]), "lm2": SearchModel(model=self.lms["lm2"])},
            input_names=("arc",),
        )
        labels = ["1", "2", "%other", "%edge"]
        sparse = [f"{family}:{a}:{b}" for family in ("bigrams", "path") for a, b in product(labels, labels)]
        self.weights = {name: chance.uniform(-0.3, 1) for name in [*self.search().defaults, *sparse]}

    def _rules(self, count, columns):
        chance, rules = self.chance, []
        for _ in range(count):
            source = chance.choices(SOURCE, k=chance.choice([1, 1, 2, 2, 3]))
            target = chance.choices(TARGET, k=chance.choice([0, 1, 1, 1, 2, 2, 4]))
            links = sorted((chance.randrange(len(source)), place) for place in range(len(target)))
            rules.append(
                Rule("", source, target, links, [float(np.float32(-3 * chance.random())) for _ in columns])
            )
        return columns, rules

    def search(self, pruning=EVERYTHING, table_limit=0):
        design, defaults = trained_design(self.model)
        tables = [table._replace(limit=table_limit) for table in design.tables]
        return PhraseSearch(replace(design, tables=tables), pruning, defaults)

    def sentence(self, length):
        return Source.of(self.chance.choices(SOURCE + "?", [4, 4, 4, 4, 1], k=length))

    def lattice(self, last):
        ends = [
            *pairwise(range(last + 1)),
            *(sorted(self.chance.sample(range(last + 1), 2)) for _ in range(3)),
        ]
        words = self.sentence(len(ends)).words
        arcs = [Arc(*ends[i], word, i, (-self.chance.random(),)) for i, word in enumerate(words)]
        return Source(words, arcs, ("arc",))

    def options(self, arcs):
        words = [arc.word for arc in arcs]
        found = [
            (arcs, rule, dict(zip(columns, rule.values, strict=True)))
            for columns, rules in self.tables.values()
            for rule in rules
            if rule.source == words
        ]
        return found or [(arcs, Rule("", words, words, [(0, 0)], ()), {"unknown": 1})] * (len(arcs) == 1)

    def divisions(self, path):
        if not path:
            yield ()
        for size in range(1, len(path) + 1):
            for option, rest in product(self.options(path[:size]), self.divisions(path[size:])):
                yield option, *rest

    def exhaustive(self, source):
        """(score, text, features, links) of the best derivation of each text that copies the fewest words."""
        last = max(arc.end for arc in source.arcs)

        def paths(start, end):
            onward = [arc for arc in source.arcs if arc.start == start and arc.end <= end]
            return [[]] if start == end else [[arc, *rest] for arc in onward for rest in paths(arc.end, end)]

        nodes = range(last + 1)
        apart = {(a, b): min(map(len, paths(min(a, b), max(a, b))), default=99) for a in nodes for b in nodes}
        found = [
            self.scored(order, apart)
            for path in paths(0, last)
            for division in self.divisions(path)
            for order in permutations(division)
            if self.allowed(order, apart)
        ]
        fewest = min(features["unknown"] for _, _, features, _ in found)
        found = sorted((each for each in found if each[2]["unknown"] == fewest), key=lambda each: each[0])
        return sorted({each[1]: each for each in found}.values(), key=lambda each: -each[0])

    def allowed(self, order, apart):
        here = 0
        for place, (arcs, _, _) in enumerate(order):
            gap = min(later[0].start for later, _, _ in order[place:])
            if (
                arcs[0].start != gap
                and max(apart[here, arcs[0].start], apart[gap, arcs[-1].end]) > self.limit
            ):
                return False
            here = arcs[-1].end
        return True

    def scored(self, order, apart):
        features, words, links = Counter(), [], set()
        start = end = 0
        onward = None
        for arcs, rule, values in order:
            turn = 0 if arcs[0].start == end else 1 if arcs[-1].end == start else 2
            turns = [values.get(name, usual) for name, usual in zip(ORIENTATIONS, USUAL, strict=True)]
            features.update({name: value for name, value in values.items() if name not in ORIENTATIONS})
            features.update(
                {ORIENTATIONS[turn]: turns[turn], ORIENTATIONS[3 + turn]: onward[turn] if onward else 0}
            )
            features.update(phrases=1, words=len(rule.target), distortion=-apart[end, arcs[0].start])
            features.update(arc=sum(sum(arc.scores) for arc in arcs))
            links |= {(arcs[i].position, len(words) + j) for i, j in rule.links}
            words += rule.target
            start, end, onward = arcs[0].start, arcs[-1].end, turns[3:]
        for name, model in self.lms.items():
            state = model.start(True)
            for word in [*words, "</s>"]:
                score, state, _ = model.step(state, word)
                features[name] += score * math.log(10)
        read = [arc.word for arcs, _, _ in order for arc in arcs]
        for family, side, tokens in (("bigrams", "target", words), ("path", "source", read)):
            labels = ["%edge", *(CLASSES[side].get(token, "%other") for token in tokens), "%edge"]
            features.update(f"{family}:{a}:{b}" for a, b in pairwise(labels))
        score = sum(self.weights.get(name, 0) * value for name, value in features.items())
        return score, " ".join(words), features, tuple(sorted(links))


def filled(features):
    return {name: value for name, value in features.items() if abs(value) > 1e-9}


@pytest.mark.parametrize("kind", ["sentence", "lattice"])
@pytest.mark.parametrize("seed", range(15))
def test_search_equals_exhaustive_search(tmp_path, seed, kind):
    toy = Toy(tmp_path, seed, limit=[0, 1, 2, 3, 9][seed % 5])
    search = toy.search()
    for size in (2, 3, 4):
        source = getattr(toy, kind)(size)
        expected = toy.exhaustive(source)
        found = search(source, toy.weights, 30)
        assert [each.score for each in found] == pytest.approx([each[0] for each in expected[:30]], abs=1e-4)
        assert [each.rank for each in found] == list(range(len(found)))
        assert len({each.text for each in found}) == len(found)
        by_text = {text: (features, links) for _, text, features, links in expected}
        for each in found:
            assert filled(each.features) == pytest.approx(filled(by_text[each.text][0]), abs=1e-4)
            # Where a word comes twice, derivations may tie and differ in their links.
            assert each.alignment == by_text[each.text][1] or len(set(source.words)) < len(source.words)
        assert search(source, toy.weights, 1)[0].score == pytest.approx(found[0].score)

        graph = search.graph(source, toy.weights)
        paths = graph.kbest(np.array([toy.weights.get(name, 0) for name in graph.feature_names]), 30)
        assert [path.score for path in paths] == pytest.approx([each.score for each in found], abs=1e-4)
        assert {path.text for path in paths} <= set(by_text)


@pytest.mark.parametrize("pruning", [Pruning(1, 1), Pruning(30, 5), Pruning(100, 100, 0.0)])
def test_a_narrow_search_ends_and_its_features_add_up(tmp_path, pruning):
    toy = Toy(tmp_path, 1, limit=3)
    search = toy.search(pruning)
    for source in [toy.sentence(1000), *(toy.lattice(size) for size in range(2, 30))]:
        found = search(source, toy.weights, 3)
        assert found
        for each in found:
            total = sum(toy.weights.get(name, 0) * value for name, value in each.features.items())
            assert each.score == pytest.approx(total, abs=1e-4)


def test_new_weights_take_effect(tmp_path):
    toy = Toy(tmp_path, 2, limit=2)
    search, source = toy.search(table_limit=2), toy.sentence(8)
    before, after = search(source, {}, 5), search(source, toy.weights, 5)
    assert before == toy.search(table_limit=2)(source, search.defaults, 5)
    assert after == toy.search(table_limit=2)(source, toy.weights, 5) != before
    with pytest.raises(ComboError, match="weight of lm is out of range"):
        search(source, {"lm": math.nan}, 1)


def test_an_empty_source_has_an_empty_translation(tmp_path):
    search = Toy(tmp_path, 0, limit=2).search()
    assert [(each.text, each.score) for each in search(Source.of([]), {}, 5)] == [("", 0)]
    assert search(Source.of([]), {}, 1)[0].alignment == ()
    assert len(search.graph(Source.of([]), {})) == 0


def test_a_lattice_may_bring_a_score_of_its_own(tmp_path):
    source = Source(["Ann", "Bob"], [Arc(0, 1, "Ann", 0, (-2.0,)), Arc(0, 1, "Bob", 1, (-1.0,))], ("heard",))
    search = Toy(tmp_path, 0, limit=2).search()
    assert [(each.text, each.features["heard"]) for each in search(source, {}, 2)] == [
        ("Bob", -1),
        ("Ann", -2),
    ]
    assert search(source, {"heard": -1}, 1)[0].text == "Ann"


def test_tags_and_placeholders_keep_their_order(tmp_path):
    """Even under weights that reward every jump."""
    search = Toy(tmp_path, 0, limit=6).search(Pruning(200, 50))
    words = ["Ann", "<b>", "Bob", "Cy", "</b>", "%s", "Di", "{0}", "https://example.org"]
    orders = [each.text.split() for each in search(Source.of(words), {"distortion": -5}, 500)]
    assert {tuple(order[:5]) for order in orders} == {
        ("Ann", "<b>", *pair, "</b>") for pair in permutations(["Bob", "Cy"])
    }
    assert {order.index("Di") for order in orders} == {5, 6}
    assert all([word for word in order[5:] if word != "Di"] == ["%s", "{0}", words[-1]] for order in orders)


def test_sparse_names_are_safe_in_an_nbest_list(tmp_path):
    toy = Toy(tmp_path, 0, limit=0)
    toy.model.settings["classes"] = None
    name = "bigrams:a%3Db:%7C%3A%20"
    (best,) = toy.search()(Source.of(["a=b", "|: "]), {name: 1000}, 1)
    assert best.features[name] == 1 and best.score > 900


def test_a_damaged_table_is_named(tmp_path):
    toy = Toy(tmp_path, 3, limit=2)
    whole, source, refused = (tmp_path / "main").read_bytes(), toy.sentence(40), 0
    for place in range(0, len(whole), 8):
        (tmp_path / "main").unlink()
        (tmp_path / "main").write_bytes(whole[:place] + b"\xff" * 4 + whole[place + 4 :])
        try:
            assert toy.search(Pruning(5, 5))(source, toy.weights, 2)
        except ComboError as error:
            assert "main" in str(error)
            refused += 1
    assert refused > 20
