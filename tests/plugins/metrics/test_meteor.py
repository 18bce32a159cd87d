import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import combo
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.segment import Segment
from combo.toolkit import expected_utility, metric_named
from combo_plugins.metrics.meteor import Meteor
from combo_plugins.selectors.oracle import Oracle

sentences = st.lists(st.sampled_from(["a", "walk", "walks", "猫", ","]), max_size=8).map(" ".join)


def by_hand(precision, recall, fragmentation):
    return 100 * precision * recall / (0.7 * precision + 0.3 * recall) * (1 - 0.3 * fragmentation**1.4)


@pytest.mark.parametrize(
    ("text", "reference", "expected"),
    [
        ("The cat’s bowl.", "the cat's bowl .", 100),
        ("one two", "three four", 0),
        ("", "a cat", 0),
        ("", "", 0),
        ("c b a", "a b c", 70),
        ("the cat", "the cat sat down", by_hand(1, 2 / 4, 1 / 2)),
        ("today the dogs barked", "the dog barked loudly today", by_hand(3.6 / 4, 3.6 / 5, 2 / 4)),
        ("我喜欢猫。", "我喜欢小狗。", by_hand(4 / 5, 4 / 6, 2 / 4)),
    ],
)
def test_scores_worked_out_by_hand(text, reference, expected):
    metric = Meteor("en")
    assert metric.score(metric.statistics([text], [reference])) == pytest.approx([expected])


def test_each_text_takes_its_best_reference():
    rows = Meteor().statistics(["a b", "x y z"], ["a b c", "x y z"])
    assert rows.tolist() == [[2, 3, 2, 2, 1], [3, 3, 3, 3, 0]]


def test_a_corpus_is_scored_by_its_summed_statistics():
    result = combo.evaluate({"a": ["b a", "the cat"]}, ["a b", "the cat sat down"], metrics="meteor")
    assert result.scores["a"]["meteor"].score == pytest.approx(by_hand(1, 4 / 6, 3 / 4))


@given(sentences, sentences, st.floats(0.01, 100))
def test_scores_are_in_range_and_take_fractions(text, reference, scale):
    metric = Meteor()
    statistics = metric.statistics([text], [reference])
    assert 0 <= metric.score(statistics)[0] <= 100 + 1e-9
    assert metric.score(scale * statistics) == pytest.approx(metric.score(statistics))


def test_the_utility_and_the_oracle_stem_in_the_language_of_the_job():
    segment = Segment([Hypothesis("dog", "a"), Hypothesis("dogs", "b")], references=["dogs"])
    segment.job = Job(("a", "b"), (0.5, 0.5), language="en")
    assert expected_utility(segment, metric_named("meteor"), np.array([0.0, 1.0])) == pytest.approx([0.6, 1])
    assert Oracle("meteor")(segment, np.zeros((2, 0)), np.zeros(0)) == pytest.approx([60, 100])


def test_evaluate_says_whose_metric_it_is_and_gives_it_only_on_request(combo_cli, write):
    command = ["evaluate", write("a.txt", ["dog"]), "-r", write("ref.txt", ["dogs"])]
    assert "METEOR" not in combo_cli(*command).out
    table = combo_cli(*command, "--metric", "meteor", "-l", "en").out
    assert all(part in table for part in ("Combo-METEOR", "60.00", "stem:snowball-en", "official:no"))
    assert (
        "stem:prefix-4"
        in json.loads(combo_cli(*command, "--metric", "meteor", "--json").out)["signatures"]["meteor"]
    )


@pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")
def test_tuning_learns_to_trust_the_system_that_the_metric_prefers():
    references = [f"the train number {n} leaves at noon" for n in range(20)]
    systems = {
        "right": references,
        "loose": [f"at midday service {n} departs from here" for n in range(20)],
        "looser": [f"around midday service {n} departs" for n in range(20)],
    }
    model = combo.tune(systems, references, method="select", metric="meteor", language="en")
    assert "Combo-METEOR" in str(model.report)
    assert [best.text for best in combo.combine(systems, model=model)] == references
