"""Extraction and scoring, against brute force and against Moses's own regression cases."""

import gzip
import math
import random
from collections import Counter, defaultdict
from itertools import combinations, product

import numpy as np
import pytest

from combo.io.spill import Scratch
from combo.smt.rules.counting import LinkLexicon, RuleCounts, Statistics, build_table
from combo.smt.rules.table import RuleTable
from combo_plugins.decoders.phrase import extraction
from combo_plugins.decoders.phrase._extract import PhraseExtractor
from combo_plugins.decoders.phrase.extraction import PhraseTraining

PLAIN = PhraseTraining(per_source=0, smoothing="none", rarity=False)
ORIENTATIONS = ("mono", "swap", "other")


@pytest.fixture
def scored(tmp_path):
    """From a run to {(source, target): its columns and links}."""

    def score(run, lexicon=None, scorer=PLAIN.score):
        with Scratch(200 << 20) as scratch:
            build_table([run], tmp_path / "table", lexicon or LinkLexicon(), scorer, scratch, 6)
        table = RuleTable(tmp_path / "table")
        return {
            (" ".join(rule.source), " ".join(rule.target)): {
                **dict(zip(table.columns, rule.values, strict=True)),
                "links": set(rule.links),
            }
            for rule in table
        }

    return score


@pytest.fixture
def moses(data):
    return data / "interop" / "moses"


def lines(path):
    return path.read_text("utf-8").splitlines()


def fields(path):
    return [[field.strip() for field in line.split("|||")] for line in lines(path)]


def links_of(text):
    return [tuple(map(int, link.split("-"))) for link in text.split()]


def bitext(folder):
    sides = [[line.split() for line in lines(folder / name)] for name in ("fr", "en")]
    return list(zip(*sides, map(links_of, lines(folder / "align.fr-en")), strict=True))


def extracted(pairs, weights=None, longest=7):
    extractor = PhraseExtractor(longest)
    for pair, weight in zip(pairs, weights or [1] * len(pairs), strict=True):
        extractor.add(*pair, weight)
    return extractor.run()


def test_the_pairs_are_those_of_the_definition(scored):
    rng = random.Random(0)
    for _ in range(60):
        source, target = ([f"{side}{i}" for i in range(rng.randint(1, 7))] for side in "st")
        links = [link for link in product(range(len(source)), range(len(target))) if rng.random() < 0.18]
        expected = {
            (" ".join(source[a:b]), " ".join(target[c:d]))
            for (a, b), (c, d) in product(*(combinations(range(len(x) + 1), 2) for x in (source, target)))
            if max(b - a, d - c) <= 4
            and any(a <= i < b for i, _ in links)
            and all((a <= i < b) == (c <= j < d) for i, j in links)
        }
        assert set(scored(extracted([(source, target, links)], longest=4))) == expected


def test_extraction_and_orientations_are_those_of_moses(moses, scored):
    model, truth = (
        moses / "models/extract.phrase-based-weighted",
        moses / "tests/extract.phrase-based-weighted/truth",
    )
    found = scored(extracted(bitext(model), list(map(float, lines(model / "weights")))))
    counts, turns, links = Counter(), defaultdict(Counter), defaultdict(list)
    for (source, target, linked, weight), (_, _, turn, _) in zip(
        fields(truth / "extract"), fields(truth / "extract.o"), strict=True
    ):
        counts[source, target] += float(weight)
        links[source, target].append(set(links_of(linked)))
        for side, name in enumerate(turn.split()):
            turns[source, target][extraction.ORIENTATIONS[3 * side + ORIENTATIONS.index(name)]] += float(
                weight
            )
    assert {pair: each["count"] for pair, each in found.items()} == pytest.approx(counts)
    for pair, each in found.items():
        assert each["links"] in links[pair]
        expected = [(turns[pair][name] + 0.5) / (counts[pair] + 1.5) for name in extraction.ORIENTATIONS]
        assert [math.exp(each[name]) for name in extraction.ORIENTATIONS] == pytest.approx(expected, rel=1e-5)


def test_parallel_extraction_case(moses, scored):
    case = moses / "tests/misc.extract-parallel"
    expected = Counter((source, target) for source, target, _ in fields(case / "truth/results.txt"))
    ours = Counter({pair: each["count"] for pair, each in scored(extracted(bitext(case))).items()})
    assert ours + Counter({pair[::-1]: count for pair, count in ours.items()}) == expected  # both directions


def test_word_probabilities_are_those_of_moses(moses):
    case, lexicon = moses / "tests/misc.lexical-weights", LinkLexicon()
    for pair in bitext(case):
        lexicon.count(*pair)
    rows = [line.replace("NULL", "").split(" ") for line in lines(case / "truth/results.txt")]
    assert len(rows) > 50
    # The case sorts the two directions' files together.
    for given_second, given, probability in rows:
        both = lexicon.probability(given, given_second), lexicon.probability(given_second, given, True)
        assert min(abs(float(probability) - each) for each in both) < 1e-6


@pytest.mark.parametrize(
    "case, extract, lex",
    [
        ("score.phrase-based", "score.phrase-based/extract.sorted", "score.phrase-based/lex.f2e"),
        (
            "score.phrase-based-with-alignment",
            "score.phrase-based/extract.sorted",
            "score.phrase-based/lex.f2e",
        ),
        ("score.phrase-based-inv", "score.phrase-based/extract.inv.sorted", "score.phrase-based/lex.e2f"),
        ("score.phrase-based-weighted", "score.weighted/extract", "score.weighted/lex"),
    ],
)
def test_scores_are_those_of_moses(moses, scored, case, extract, lex):
    inverse, counts, lexicon = case.endswith("-inv"), RuleCounts(6), LinkLexicon()
    for produced, given, probability in map(str.split, lines(moses / "models" / lex)):
        words = ["" if word == "NULL" else word for word in (given, produced)]
        lexicon.state(*(words[::-1] if inverse else words), float(probability), inverse)
    for first, second, linked, *weight in fields(moses / "models" / extract):
        sides, links = [first.split(), second.split()], links_of(linked)
        if inverse:
            sides, links = sides[::-1], [link[::-1] for link in links]
        counts.add("", *sides, links, float(weight[0]) if weight else 1, [0] * 6)
    found, truth = scored(counts.run(), lexicon), fields(moses / "tests" / case / "truth/results.txt")
    assert len(found) == len(truth)
    names = ("lexical.backward", "target.count") if inverse else ("lexical.forward", "source.count")
    for source, target, linked, weight, seen, *_ in truth:
        ours = found[source, target]
        assert math.exp(ours[names[0]]) == pytest.approx(float(weight), rel=1e-4)
        assert [ours[names[1]], ours["count"]] == pytest.approx(list(map(float, seen.split())))
        assert not linked or ours["links"] == set(links_of(linked))


def test_reordering_case(moses, scored):
    case, counts = moses / "tests/misc.lexreorder-weighted", RuleCounts(6)
    for source, target, turn, weight in fields(case / "extract.o"):
        seen = [float(weight) * (name == own) for own in turn.split() for name in ORIENTATIONS]
        counts.add("", [source], [target], [], float(weight), seen)
    found = scored(counts.run())
    for source, target, values in fields(case / "truth/results.txt"):
        ours = [math.exp(found[source, target][name]) for name in extraction.ORIENTATIONS]
        assert ours == pytest.approx(list(map(float, values.split())), abs=1e-6)


def test_good_turing_smoothing_is_that_of_moses(data):
    """Its table for Multi30k shows the counts, and the discount of each. The counts of counts follow from those."""
    discounts = {}
    for line in gzip.decompress((data / "interop/moses-de-en/phrase-table.gz").read_bytes()).splitlines()[
        :9000
    ]:
        _, _, scores, _, seen, *_ = line.split(b"|||")
        _, source, count = map(float, seen.split())
        discounts[int(count)] = float(scores.split()[2]) * source / count
    seen = [0.0, 1e7]
    for k in range(1, 10):
        seen.append(seen[k] * discounts[k] * k / (k + 1))
    counts = np.arange(1.0, 13)
    statistics = Statistics(*[counts] * 20, np.array([*seen, 0]))
    assert statistics.good_turing(counts) / counts == pytest.approx(
        [discounts[k] for k in range(1, 13)], rel=1e-4
    )


def test_consolidation_case(moses):
    case = moses / "tests/misc.consolidate"
    halves = (fields(case / f"phrase-table.1.half.{name}") for name in ("f2e", "e2f"))
    for forward, backward, truth in zip(*halves, fields(case / "truth/results.txt"), strict=True):
        (source, count), (target, _) = (map(float, half[4].split()) for half in (forward, backward))
        given = dict.fromkeys(Statistics.__dataclass_fields__, np.zeros(1)) | {"extras": np.zeros((1, 6))}
        values = {"count": count, "source": source, "target": target}
        values |= {"log_forward": math.log(float(forward[3])), "log_backward": math.log(float(backward[3]))}
        columns, _ = PLAIN.score(Statistics(**given | {name: np.array([x]) for name, x in values.items()}))
        ours = [math.exp(column[0]) for column in list(columns.values())[:4]]
        assert ours == pytest.approx(list(map(float, truth[2].split())), rel=1e-5)


def test_only_the_likeliest_options_are_kept(scored):
    pairs = [(["a"], [word], [(0, 0)]) for word in "xxxyyz"] + [(["b"], ["z"], [(0, 0)])]
    found = scored(extracted(pairs), scorer=PhraseTraining(per_source=2).score)
    assert set(found) == {("a", "x"), ("a", "y"), ("b", "z")}
    assert found["a", "x"]["source.count"] == 6
    assert all(each[name] <= 0 for each in found.values() for name in ("phrase.forward", "phrase.backward"))
