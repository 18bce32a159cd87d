import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.base.ngrams import Numbered
from combo.base.text.tokens import tokenize
from combo.core.plugins.registry import installed
from combo.testing import check_aligner
from combo_plugins.aligners.match import Match

MARKS = [",", "."]
sentences = st.lists(
    st.sampled_from(["a", "of", "walk", "walks", "ran", "strolled", "7", *MARKS]), max_size=12
)


def loose_links(aligner, left, right):
    """The linked words that are not spelled alike."""
    left, right = tokenize(left), tokenize(right)
    return [f"{left[i]}={right[j]}" for i, j in aligner(left, right) if left[i] != right[j]]


def test_keeps_the_contract():
    check_aligner(Match())


def test_case_and_encoding_do_not_matter():
    assert Match(artificial=False)(["“", "Café", "&amp;"], ["&", '"', "cafe\u0301"]) == [
        (0, 1),
        (1, 2),
        (2, 0),
    ]


def test_an_equal_word_comes_before_a_stem_and_a_stem_before_a_synonym(write):
    aligner = Match("en", write("synonyms.txt", "car, auto"), artificial=False)
    assert aligner(["car"], ["auto", "cars", "car"]) == [(0, 2)]
    assert aligner(["car"], ["auto", "cars"]) == [(0, 1)]
    assert aligner(["car"], ["auto", "bus"]) == [(0, 0)]


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ("she mentioned that it rains", "she said that it rains", ["mentioned=said"]),
        ("we met; they left", "we met, they left", [";=,"]),
        ("we met and they left", "we met, they left", []),
        ("we saw 2 ships", "we saw two ships", ["2=two"]),
        ("we saw {0} ships", "we saw {1} ships", []),
        ("we saw <b> ships", "we saw some ships", []),
        ("sadly the vote was lost", "the vote was lost yesterday", []),
        ("then Tchaikovsky left for good", "then left for good Chaikovsky", ["Tchaikovsky=Chaikovsky"]),
        ("我非常喜欢猫", "我非常喜爱猫", ["欢=爱"]),
    ],
)
def test_artificial_links(left, right, expected):
    assert loose_links(Match(), left, right) == expected
    assert loose_links(Match(artificial=False), left, right) == []


def test_the_option_overrides_the_language_of_the_job_and_english_is_not_assumed():
    words = Numbered.of([["runs"], ["running"]])
    assert Match(artificial=False).all_pairs(words, None).tolist() == [[0, -1], [-1, 1]]
    assert Match(artificial=False).all_pairs(words, "en").tolist() == [[0, 0], [1, 1]]
    assert Match("en", artificial=False).all_pairs(words, "zh").tolist() == [[0, 0], [1, 1]]


@given(st.lists(sentences, max_size=4))
def test_all_pairs_is_symmetric_and_equals_the_pairs_one_by_one(texts):
    words = Numbered.of(texts)
    links, starts = Match().all_pairs(words, None), words.offsets.tolist()
    expected = np.full((len(texts), starts[-1]), -1)
    for a, left in enumerate(texts):
        for b, right in enumerate(texts):
            pairs = Match()(left, right)
            assert pairs == sorted((i, j) for j, i in Match()(right, left))
            assert all((left[i] in MARKS) == (right[j] in MARKS) for i, j in pairs)
            for i, j in pairs:
                expected[b, starts[a] + i] = starts[b] + j
    assert links.dtype == np.int32
    assert np.array_equal(links, expected)


def test_missing_synonyms_are_refused_at_once(tmp_path):
    with pytest.raises(ComboError, match="no synonyms at"):
        installed().create("aligner", f"match:synonyms={tmp_path / 'absent'}")
