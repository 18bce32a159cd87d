import math
import random
from collections import Counter, defaultdict
from dataclasses import fields

import numpy as np
import pytest

from combo import ComboError
from combo.io.spill import Scratch
from combo.smt.rules import counting
from combo.smt.rules.counting import LinkLexicon, RuleCounts, Statistics, build_table
from combo.smt.rules.table import GAP, Rule, RuleTable, write_rules

NAMES = [field.name for field in fields(Statistics)][:-3]


@pytest.fixture
def scratch():
    with Scratch(200 << 20) as scratch:
        yield scratch


def random_rule(rng):
    gaps = [GAP + rng.choice(["NP", "V"]) for _ in range(rng.randrange(3))]
    sides = []
    for words in (["a", "ab", "é", "[X]", "a\x02"], ["x", "y", "|||"]):
        side = [*enumerate(gaps), *((None, rng.choice(words)) for _ in range(rng.randint(1, 2)))]
        rng.shuffle(side)
        sides.append(side)
    links = [
        (i, j)
        for i, (one, _) in enumerate(sides[0])
        for j, (other, _) in enumerate(sides[1])
        if one == other and (one is not None or rng.random() < 0.6)
    ]
    source, target = (tuple(token for _, token in side) for side in sides)
    return Rule(rng.choice(["S", "NP"]), source, target, tuple(links), ())


def bare(side):
    return tuple(GAP if token.startswith(GAP) else token for token in side)


def identity(rule):
    return rule.lhs, rule.source, rule.target, tuple(x for x in rule.links if rule.source[x[0]][0] == GAP)


def everything(statistics):
    columns = {name: getattr(statistics, name) for name in NAMES}
    return {**columns, "extra": statistics.extras[:, 0]}, np.ones(len(statistics), bool)


@pytest.mark.parametrize("spill", [False, True])
def test_statistics_equal_plain_counting(tmp_path, scratch, monkeypatch, spill):
    if spill:
        scratch.free = 0
        monkeypatch.setattr(counting, "run_size", lambda _: 2000)
        monkeypatch.setattr(counting, "BLOCK", 7)
    rng, made, lexicon = random.Random(1), [], LinkLexicon()
    rules = [random_rule(rng) for _ in range(900)]
    for start in range(0, len(rules), 200):
        counts = RuleCounts(1)
        for rule in rules[start : start + 200]:
            counts.add(*rule[:4], 0.5, [len(rule.links)])
            lexicon.count(*rule[1:4])
        made.append(counts.run())
    build_table(made, tmp_path / "t", lexicon, everything, scratch, extras=1)

    keys = {
        "count": identity,
        "source": lambda r: r.source,
        "target": lambda r: r.target,
        "lhs": lambda r: r.lhs,
        "lhs_source": lambda r: (r.lhs, r.source),
        "lhs_target": lambda r: (r.lhs, r.target),
        "bare_source": lambda r: bare(r.source),
        "bare_target": lambda r: bare(r.target),
        "pair": lambda r: identity(r)[1:],
        "bare_pair": lambda r: (bare(r.source), bare(r.target), identity(r)[3]),
    }
    sums = {name: Counter(map(key, rules)) for name, key in keys.items()}
    variants = defaultdict(Counter)
    for rule in rules:
        variants[identity(rule)][rule.links] += 1
    table, types = RuleTable(tmp_path / "t"), Counter(bare(each[1]) for each in variants)
    assert len(table) == len(variants) == len(set(map(identity, table)))
    for rule in table:
        values, own = dict(zip(table.columns, rule.values, strict=True)), variants[identity(rule)]
        assert {name: 2 * values[name] for name in keys} == {n: sums[n][key(rule)] for n, key in keys.items()}
        assert own[rule.links] == max(own.values())
        assert values["extra"] == sum(len(links) * count for links, count in own.items())
        assert values["source_types"] == types[bare(rule.source)]
        partners = [j for _, j in identity(rule)[3]]
        assert (values["gaps"], values["swapped"]) == (len(partners), partners != sorted(partners))
        forward = 1.0
        for j, word in enumerate(rule.target):
            linked = [rule.source[i] for i, to in rule.links if to == j] or [""]
            forward *= 1 if word[0] == GAP else np.mean([lexicon.probability(x, word) for x in linked])
        assert values["log_forward"] == pytest.approx(math.log(forward), abs=1e-5)


def test_ranks_count_within_each_pattern():
    nothing = {field.name: np.zeros(5) for field in fields(Statistics)}
    statistics = Statistics(**{**nothing, "pattern": np.array([0, 0, 0, 1, 1])})
    assert statistics.ranks(np.array([1, 3, 2, 5, 9])).tolist() == [2, 0, 1, 1, 0]


def test_written_rules_come_back_and_keep_their_order(tmp_path, scratch, monkeypatch):
    monkeypatch.setattr("combo.smt.rules.table.run_size", lambda _: 3000)
    rng = random.Random(2)
    rules = [random_rule(rng)._replace(values=(float(i), -1.5)) for i in range(1500)]
    write_rules(tmp_path / "t", ["place", "é"], rules, scratch)
    table = RuleTable(tmp_path / "t")
    assert table.columns == ("place", "é")
    assert sorted(table, key=lambda rule: rule.source) == sorted(rules, key=lambda rule: rule.source)


def test_a_table_may_be_empty(tmp_path, scratch):
    build_table([], tmp_path / "t", LinkLexicon(), everything, scratch, extras=1)
    assert list(RuleTable(tmp_path / "t")) == []


@pytest.mark.parametrize(
    "source, target, links",
    [
        ([], ["x"], []),
        (["a"], ["x"], [(0, 1)]),
        ([GAP + "X"], ["x"], []),
        (["a\1"], ["x"], []),
        (["a"] * 251, [], []),
    ],
)
def test_malformed_rules_are_refused(source, target, links):
    with pytest.raises(ValueError):
        RuleCounts().add("X", source, target, links)


def test_a_damaged_table_is_an_error_and_never_a_crash(tmp_path, scratch):
    rng = random.Random(3)
    write_rules(tmp_path / "t", ["v"], [random_rule(rng)._replace(values=[1]) for _ in range(20)], scratch)
    whole, refused = (tmp_path / "t").read_bytes(), 0
    for trial in range(300):
        data = bytearray(whole[: rng.randrange(len(whole))] if trial < 20 else whole)
        for _ in range(3 * bool(data)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        (tmp_path / f"d{trial}").write_bytes(data)
        try:
            list(RuleTable(tmp_path / f"d{trial}"))
        except ComboError:
            refused += 1
    assert refused > 100
