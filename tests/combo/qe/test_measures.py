import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import matthews_corrcoef

from combo import Hypothesis, Segment
from combo.qe import measures
from combo.qe.batch import Batch, Row
from combo.qe.labels import Scale, hter, labelled
from combo.qe.tagger import matthews
from combo.qe.word_labels import bad_tokens


@given(st.integers(4, 40), st.integers(0, 99))
def test_delta_average_follows_its_definition(size, seed):
    estimates, labels = np.random.default_rng(seed).random((2, size))
    ranked = labels[np.argsort(-estimates)]
    heads = ([ranked[: k * (size // n)].mean() for k in range(1, n)] for n in range(2, size // 2 + 1))
    expected = np.mean([np.mean(own) for own in heads]) - labels.mean()
    assert measures.delta_average(estimates, labels) == pytest.approx(expected)


def test_equal_estimates_earn_nothing():
    same, labels = np.ones(6), np.arange(6.0)
    assert measures.delta_average(same, labels) == pytest.approx(0)
    assert measures.pearson(same, labels) is measures.kendall(same, labels) is None


def test_ranking_tau_counts_untied_pairs_within_rankings():
    # The first ranking has one pair right and one tied by the estimates; the second has one right.
    tau = measures.ranking_tau(
        np.array([3, 1, 3, 9, 8]), np.array([2, 1, 1, 1, 0]), np.array([0, 0, 0, 5, 5])
    )
    assert tau == pytest.approx((2 - 1) / 3)


@pytest.mark.parametrize(("precision", "expected"), [(1, (1, 9)), (0.75, (4, 5)), (0.5, (5, 1))])
def test_skipping_never_splits_a_tie(precision, expected):
    assert measures.skippable(np.array([7, 9, 7, 5, 1]), np.array([1, 1, 0, 1, 0]) > 0, precision) == expected


def test_matthews_is_scikit_learns():
    predicted, actual = np.random.default_rng(0).random((2, 200)) > 0.7
    assert matthews(predicted, actual) == pytest.approx(matthews_corrcoef(actual, predicted))


@pytest.mark.parametrize(
    ("text", "edited", "rate"),
    [("a b c d", "A b c d", 0), ("a x c", "a b c d", 0.5), ("c d a b", "a b c d", 0.25), ("a b c", "", 1)],
)
def test_hter(text, edited, rate):
    assert hter(text.split(), edited.split()) == rate


def test_tokens_take_their_marks_from_tags_or_post_edits():
    known = [{"tags": [False, True]}, {"post_edit": "Good night!"}, {}]
    bad, given = bad_tokens(Batch([Row(Segment([Hypothesis("good day!")], "x"), **each) for each in known]))
    assert bad[:6].tolist() == [False, True, True, False, True, False]
    assert given.tolist() == [True] * 6 + [False] * 3


def test_ranks_become_the_share_of_rivals_beaten():
    segment = Segment([Hypothesis("a")] * 5, "x")
    rows = [Row(segment, place, label=rank) for place, rank in enumerate([1, 3, 3, -1, 5])]
    assert [row.label for row in labelled(rows, Scale("rank"), True)] == [1, 0.5, 0.5, None, 0]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("train.hter", "error"),
        ("Seconds", "time"),
        ("ranks.txt", "rank"),
        ("rank score", "score"),
        ("winter", "score"),
    ],
)
def test_a_name_may_tell_the_kind(name, kind):
    assert Scale.named(name).kind == kind
