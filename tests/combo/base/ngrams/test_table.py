from collections import Counter

import numpy as np
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from combo.base.ngrams import NgramTable, Numbered

lists = st.lists(st.lists(st.sampled_from("abc"), max_size=40), min_size=1, max_size=6)


def counts(words, n):
    return Counter(tuple(words[start : start + n]) for start in range(len(words) - n + 1))


@given(lists)
def test_matches_are_clipped_counts(sentences):
    every = np.arange(len(sentences))
    expected = [
        [[(counts(a, n) & counts(b, n)).total() for n in (1, 2, 3, 4)] for b in sentences] for a in sentences
    ]
    table = Numbered.of(sentences).ngrams(4)
    assert table.matches(every, every).tolist() == expected
    weights = 1.0 + every
    assert table.sums(table.support(weights)) == pytest.approx(np.einsum("abn,b->an", expected, weights))


@given(st.lists(st.text("ab é猫👍\xa0\t", max_size=80), min_size=1, max_size=5))
def test_pairwise_chrf_is_sacrebleus(texts):
    every = np.arange(len(texts))
    expected = [[sacrebleu.sentence_chrf(a, [b]).score / 100 for b in texts] for a in texts]
    assert NgramTable.of_characters(texts, 6).chrf(every, every) == pytest.approx(
        np.array(expected), abs=1e-12
    )


def test_arrays_are_checked():
    table = Numbered.of([["a"], ["b"]]).ngrams(2)
    for call in (
        lambda: table.chrf(np.array([2]), np.array([0])),
        lambda: table.matches(np.array([0]), np.array([-1])),
        lambda: table.support(np.ones(3)),
        lambda: table.sums(np.ones(9)),
        lambda: NgramTable.of_symbols(np.zeros(2, np.int32), np.array([0, 3]), 2),
    ):
        with pytest.raises(ValueError):
            call()
