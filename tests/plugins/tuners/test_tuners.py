import itertools

import numpy as np
import pytest

from combo import Pool
from combo.core.metrics import metric_named
from combo.core.plugins.registry import installed
from combo_plugins.tuners.mert import line_search
from combo_plugins.tuners.risk import expected_objective
from helpers import noisy_engines


def make_pool(metric, size=80, seed=0):
    """The first column tells the quality; the second is noise. There are two references."""
    systems, references = noisy_engines(size, (0.1, 0.2, 0.3, 0.4), seed)
    metric, random = metric_named(metric), np.random.default_rng(seed)
    *outputs, second = systems.values()
    statistics = [
        metric.statistics(texts, pair)
        for *texts, pair in zip(*outputs, zip(references, second, strict=True), strict=True)
    ]
    features = [
        np.column_stack([metric.sign * metric.sentence_score(rows) / 15, random.normal(size=3)])
        for rows in statistics
    ]
    return Pool.of(features, statistics, metric)


@pytest.mark.parametrize("metric", ["bleu", "chrf", "ter"])
@pytest.mark.parametrize("name", ["mert", "mira", "pro", "risk"])
def test_tuners_find_the_telling_column(name, metric):
    pool, start = make_pool(metric), np.array([0.0, 1.0])
    tuner = installed().create("tuner", f"{name}:regularization=0")
    before, best = pool.evaluate(start), pool.evaluate(np.array([1.0, 0.0]))
    assert pool.evaluate(tuner(pool, start, np.random.default_rng(1))) - before > 0.8 * (best - before) > 0


@pytest.mark.parametrize("name", ["mert", "mira", "pro", "risk"])
def test_strong_regularisation_keeps_the_start(name):
    tuner = installed().create("tuner", f"{name}:regularization=1e7")
    assert tuner(make_pool("bleu"), np.array([0.0, 1.0]), np.random.default_rng(1)) == pytest.approx(
        [0, 1], abs=1e-3
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_line_search_is_exact(seed):
    pool = make_pool("bleu", 6, seed)
    weights, direction = np.random.default_rng(seed).normal(size=(2, 2))
    steps, scores = line_search(pool, weights, direction)
    assert scores == pytest.approx([pool.evaluate(weights + step * direction) for step in steps])
    heights, slopes = pool.features @ weights, pool.features @ direction
    pairs = [pair for rows in pool for pair in itertools.combinations(range(rows.start, rows.stop), 2)]
    crossings = [(heights[a] - heights[b]) / (slopes[b] - slopes[a]) for a, b in pairs]
    tried = [
        pool.evaluate(weights + (step + nudge) * direction) for step in crossings for nudge in (-1e-6, 1e-6)
    ]
    assert scores.max() == pytest.approx(max(tried))


@pytest.mark.parametrize("metric", ["bleu", "chrf", "ter"])
def test_the_gradient_of_the_risk(metric):
    pool, weights = make_pool(metric, 10), np.array([0.3, -0.5])
    value, gradient = expected_objective(pool, weights)
    slopes = [(expected_objective(pool, weights + nudge)[0] - value) / 1e-6 for nudge in 1e-6 * np.eye(2)]
    assert gradient == pytest.approx(slopes, rel=1e-3)


@pytest.mark.parametrize("metric", ["bleu", "chrf", "ter"])
def test_the_oracle_against_every_choice(metric):
    pool = make_pool(metric, 5)
    choices = np.array(list(itertools.product(*(range(rows.start, rows.stop) for rows in pool))))
    best = pool.objective(pool.statistics[choices].sum(axis=1)).max()
    assert pool.objective(pool.statistics[pool.oracle()].sum(axis=0)) == pytest.approx(best)
