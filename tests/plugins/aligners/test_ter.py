import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics.lib_ter import translation_edit_rate

from combo.base.ngrams import Numbered
from combo.core.plugins.registry import installed
from combo.testing import check_aligner
from combo_plugins.aligners.ter import Ter

sentences = st.lists(st.sampled_from("abcde"), max_size=10)


def test_keeps_the_contract():
    check_aligner(installed().create("aligner", "ter"))


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ("The dog sat", "the cat sat", [(0, 0), (1, 1), (2, 2)]),
        ("the old cat sat", "the cat sat down there", [(0, 0), (2, 1), (3, 2)]),
        ("last week we sold it", "we bought it last week", [(0, 3), (1, 4), (2, 0), (3, 1), (4, 2)]),
        ("", "a cat", []),
        ("a cat", "", []),
    ],
)
def test_links_worked_out_by_hand(left, right, expected):
    assert Ter()(left.split(), right.split()) == expected


@given(sentences, sentences)
def test_links_account_for_the_edits_that_sacrebleu_counts(left, right):
    links = Ter()(left, right)
    order = [j for _, j in links]
    unshifted = len(left) + len(right) - len(links) - sum(left[i] == right[j] for i, j in links)
    shifts = translation_edit_rate(left, right)[0] - unshifted
    breaks = np.sum(np.diff(np.argsort(order)) != 1)
    assert len(set(order)) == len(order)
    assert breaks <= 3 * shifts  # A shift cuts the sentence in three places.


@given(st.lists(sentences, max_size=4))
def test_each_row_of_all_pairs_has_its_sentence_as_the_reference(texts):
    words = Numbered.of(texts)
    links, starts = Ter().all_pairs(words, None), words.offsets.tolist()
    expected = np.full((len(texts), starts[-1]), -1)
    for a, left in enumerate(texts):
        for b, right in enumerate(texts):
            for i, j in Ter()(left, right):
                expected[b, starts[a] + i] = starts[b] + j
    assert links.dtype == np.int32
    assert np.array_equal(links, expected)
