"""The engines' names change no result."""

import numpy as np
import pytest

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def renamed(systems):
    """The last name in the alphabet becomes the first."""
    return {f"{len(systems) - place}{name}": lines for place, (name, lines) in enumerate(systems.items())}


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in ("select", "mbr", "confusion", "flexible")),
        {"decoders": "confusion:voting=true"},
        {"selector": "oracle"},
    ],
)
def test_combining(options, count):
    systems, references = noisy_engines(25, rates=(0.15,) * count, seed=count)
    before, after = (
        combo.combine(each, references=references, jobs=1, **options) for each in (systems, renamed(systems))
    )
    assert [each.text for each in before] == [each.text for each in after]
    for figure in ("confidence", "margin"):
        assert [getattr(each, figure) for each in before] == pytest.approx(
            [getattr(each, figure) for each in after], abs=1e-6
        )


def test_equal_scores_keep_the_order_of_a_list_and_tiny_ones_are_not_equal():
    def best(*probabilities):
        texts = ("zebra crossing", "apple tree", "mill pond")
        hypotheses = [
            combo.Hypothesis(t, features={"p": p}) for t, p in zip(texts, probabilities, strict=True)
        ]
        return combo.rerank([hypotheses], weights={"p": 1})[0].text

    assert best(0.5, 0.5, 0.1) == "zebra crossing"
    assert best(1e-20, 2e-20, 3e-20) == "mill pond"


@pytest.mark.parametrize("seed", range(5))
def test_the_oracle(seed):
    random = np.random.default_rng(seed)

    def lines():
        return [" ".join(random.choice(list("abc"), random.integers(1, 7))) for _ in range(12)]

    systems, references = {name: lines() for name in "wxyz"}, lines()
    before, after = (
        combo.evaluate(each, references, oracle=True).oracle for each in (systems, renamed(systems))
    )
    assert before == after


@pytest.mark.parametrize(
    ("method", "tuner"),
    [("select", "mert"), ("mbr", "mira"), ("mbr", "pro"), ("confusion", "risk"), ("flexible", "risk")],
)
def test_tuning(method, tuner, tmp_path):
    systems, references = noisy_engines(25)
    outcomes = []
    for each in (systems, renamed(systems)):
        combo.tune(each, references, method=method, tuner=tuner, rounds=2, jobs=1).save(tmp_path / "model")
        model = combo.load(tmp_path / "model")
        assert model.systems == tuple(sorted(each))
        shares = {one.system[-2:]: (one.chosen, one.loss) for one in model.report.contributions}
        results = [(one.text, one.confidence, one.margin) for one in combo.combine(each, model=model)]
        outcomes.append((model.report.score, model.report.interval, shares, results))
    assert outcomes[0] == outcomes[1]


def test_a_word_in_two_spellings():
    systems = {"a": ["The cat saw the dog"], "b": ["the cat saw The dog"], "c": ["a cat saw the dog"]}
    before, after = (combo.combine(each)[0] for each in (systems, renamed(systems)))
    assert (before.text, before.margin) == (after.text, pytest.approx(after.margin, abs=1e-9))
