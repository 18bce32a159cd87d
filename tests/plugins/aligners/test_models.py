"""The native models against brute force and plain Python."""

import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.models.align._table import PairTable
from combo.models.align.lexicon import Counts
from combo.models.align.pairs import Pairs
from combo.models.align.word_model_training import train
from combo_plugins.aligners._models import FERTILITIES, JUMPS, Chain, Positional
from helpers import translations

NULL = 0.2
REACH = JUMPS // 2 - 1
shapes = st.tuples(st.integers(1, 18), st.integers(1, 18))
seeds = st.integers(0, 10_000)


class Case:
    """One pair of distinct words, with random parameters. Position 0 of `weights` is NULL on both sides."""

    def __init__(self, shape, seed):
        random = np.random.default_rng(seed)
        n, m = self.shape = shape
        self.words = [np.arange(1, n + 1, dtype=np.int32), np.arange(n + 1, n + m + 1, dtype=np.int32)]
        self.size = n + m + 1
        self.weights = random.uniform(0.05, 1, (n + 1, m + 1, 2)).astype(np.float32)
        self.jumps = random.dirichlet(np.full(JUMPS, 3), 2).T.astype(np.float32, order="C")
        self.factors = random.uniform(0.1, 2, (self.size, 2, FERTILITIES)).astype(np.float32)
        table = PairTable()
        cells = np.array(list(product([0, *self.words[0]], [0, *self.words[1]])), np.int32)
        table.add(cells, self.weights.reshape(-1, 2))
        self.given = table, self.size, Pairs(self.words[0], np.array([0, n]), self.words[1], np.array([0, m]))

    def emissions(self, direction):
        """[given position or 0 for NULL, emitted position]"""
        return (self.weights[:, 1:, 0] if direction == 0 else self.weights[1:, :, 1].T).astype(float)

    def posteriors(self, counts, direction):
        table = Counts(*counts).dense(self.size, self.size)[:, :, direction]
        table = table.T if direction else table
        return table[np.ix_([0, *self.words[direction]], self.words[1 - direction])]

    def close(self, expected):
        return pytest.approx(expected, abs=0.0101 / sum(self.shape))  # smaller counts are left out


def every_alignment(emissions, jumps):
    """The likelihood, the posteriors and the expected jumps of the HMM."""
    n, m = emissions.shape[0] - 1, emissions.shape[1]
    total, posteriors, steps = 0.0, np.zeros_like(emissions), np.zeros(JUMPS)
    for path in product(range(n + 1), repeat=m):
        chance = math.prod(emissions[i, j] * (1 - NULL if i else NULL) for j, i in enumerate(path))
        stops, used = [0, *filter(None, path), n + 1], np.zeros(JUMPS)
        for jump in np.diff(stops):
            near, far = float(jumps[jump + REACH]) if abs(jump) <= REACH else 0, float(jumps[-1]) / (n + 1)
            chance *= near + far
            used[np.clip(jump, -REACH, REACH) + REACH] += near / (near + far)
            used[-1] += far / (near + far)
        total += chance
        posteriors[path, range(m)] += chance
        steps += chance * used
    return total, posteriors / total, steps / total


def fertilities(chances):
    """The distribution of how many of some independent links hold."""
    spread = np.ones(1)
    for chance in chances:
        spread = np.convolve(spread, [1 - chance, chance])
    return spread


# Few enough alignments to list; the long and thin reach past the jumps, the fertilities and a block of lanes.
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (4, 4), (2, 7), (1, 10)])
def test_the_chain_equals_a_sum_over_every_alignment(shape, seed):
    case = Case(shape, seed)
    chain = Chain(case.jumps, NULL, None)
    words, jumps, counted = chain.count(*case.given, False)
    for direction in (0, 1):
        total, posteriors, steps = every_alignment(case.emissions(direction), case.jumps[:, direction])
        assert chain.force(*case.given, None)[2][0, direction] == pytest.approx(math.log(total), abs=1e-4)
        assert case.posteriors(words, direction) == case.close(posteriors)
        assert Counts(*jumps).dense(1, JUMPS)[0, :, direction] == pytest.approx(steps, abs=1e-4)
        for word, row in zip(case.words[direction], posteriors[1:], strict=True):
            spread = fertilities(row)
            capped = np.bincount(np.minimum(range(len(spread)), FERTILITIES - 1), spread, FERTILITIES)
            found = Counts(*counted).dense(case.size, FERTILITIES)[word, :, direction]
            assert found == pytest.approx(capped, abs=2e-3)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", [(1, 1), (3, 4), (2, 6), (9, 1)])
def test_fertility_reweighs_each_link_by_what_it_adds(shape, seed):
    case = Case(shape, seed)
    words, _, _ = Chain(case.jumps, NULL, case.factors).count(*case.given, False)
    for direction in (0, 1):
        emissions, jumps = case.emissions(direction), case.jumps[:, direction]
        _, first, _ = every_alignment(emissions, jumps)
        for (i, word), j in product(enumerate(case.words[direction], 1), range(emissions.shape[1])):
            others = fertilities(np.delete(first[i], j))
            factors = case.factors[word, direction][np.minimum(range(len(others) + 1), FERTILITIES - 1)]
            emissions[i, j] *= (others @ factors[1:]) / (others @ factors[:-1])
        assert case.posteriors(words, direction) == case.close(every_alignment(emissions, jumps)[1])


def diagonal_priors(n, m, tension, null):
    distances = np.abs(np.arange(1, n + 1)[:, None] / n - np.arange(1, m + 1) / m)
    odds = np.exp(-tension * distances)
    null = 1 / (n + 1) if null is None else null
    return np.vstack([np.full(m, null), (1 - null) * odds / odds.sum(axis=0)])


@given(shapes, seeds, st.floats(0, 14), st.sampled_from([None, 0.08]))
def test_the_positional_models_follow_their_formula(shape, seed, tension, null):
    case, model = Case(shape, seed), Positional((tension, tension / 2), null)
    words, moments, _ = model.count(*case.given, False)
    *choices, scores = model.force(*case.given, None)
    both = []
    for direction, own in enumerate((tension, tension / 2)):

        def joint(tension, direction=direction):
            return diagonal_priors(shape[direction], shape[1 - direction], tension, null) * case.emissions(
                direction
            )

        def likelihood(tension):
            return np.log(joint(tension).sum(axis=0)).sum()

        both.append(posteriors := joint(own) / joint(own).sum(axis=0))
        assert scores[0, direction] == pytest.approx(likelihood(own), abs=1e-4)
        assert case.posteriors(words, direction) == case.close(posteriors)
        chosen = posteriors[choices[direction] + 1, range(shape[1 - direction])]
        assert chosen == pytest.approx(posteriors.max(axis=0), abs=1e-5)
        slope = (likelihood(own + 1e-4) - likelihood(own - 1e-4)) / 2e-4
        assert -Counts(*moments).dense(1, 2)[0, 0, direction] == pytest.approx(slope, abs=1e-4)
    agreed = both[0][1:] * both[1][1:].T
    assert case.posteriors(model.count(*case.given, True)[0], 0)[1:] == case.close(agreed)
    best = np.where(agreed.max(axis=0) < 0.1, -1, agreed.argmax(axis=0))
    assert model.force(*case.given, 0.1)[0].tolist() == best.tolist()


sentences = st.lists(st.sampled_from("abcd"), min_size=1, max_size=4)


@given(st.lists(st.tuples(sentences, sentences), min_size=1, max_size=5))
def test_ibm1_training_is_the_textbook_algorithm(pairs):
    model = train(pairs, "ibm1:iterations=2", jobs=1)
    for backward in (False, True):
        table = defaultdict(lambda: 1.0)
        for _ in range(2):
            counts, totals = Counter(), Counter()
            for pair in pairs:
                left, right = pair[::-1] if backward else pair
                for emitted, word in product(right, [None, *left]):
                    share = table[word, emitted] / sum(table[other, emitted] for other in [None, *left])
                    counts[word, emitted] += share
                    totals[word] += share
            table = {(word, emitted): count / totals[word] for (word, emitted), count in counts.items()}
        for word in "abcd":
            expected = {emitted: chance for (own, emitted), chance in table.items() if own == word}
            assert translations(model, word, backward) == pytest.approx(expected, abs=1e-4)


def test_arrays_are_checked():
    case = Case((2, 2), 0)
    table, size, pairs = case.given
    chain = Chain(case.jumps, NULL, None)
    for call in (
        lambda: Chain(case.jumps[1:], NULL, None),
        lambda: Chain(0 * case.jumps, NULL, None),
        lambda: Chain(case.jumps, NULL, case.factors[:, :1].copy()),
        lambda: Positional((math.nan, 1), None),
        lambda: chain.force(table, size, pairs._replace(source_offsets=np.array([0, 3])), None),
        lambda: chain.count(table, size, pairs._replace(target=-pairs.target), True),
        lambda: chain.count(table, size, pairs._replace(target_offsets=np.array([0, 1, 2])), True),
        lambda: table.add(np.zeros((2, 2), np.int32), np.zeros((1, 2), np.float32)),
    ):
        with pytest.raises(ValueError, match="must"):
            call()
