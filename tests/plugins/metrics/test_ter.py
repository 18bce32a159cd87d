import random

import numpy as np
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from combo.base.ngrams import Numbered
from combo.core.metrics import _ter
from combo.core.metrics.ter import pairwise_ter
from combo.io.lines import Lines
from combo_plugins.metrics.ter import Ter

sentences = st.lists(st.sampled_from(["a", "A", "b", "c", "d", "İ", "ΑΣ", "\xa0", "e."]), max_size=12).map(
    " ".join
)


def assert_as_sacrebleu(text, references, asian=False):
    expected = sacrebleu.TER(normalized=asian, asian_support=asian).sentence_score(text, references)
    metric = Ter("Han" if asian else None)
    statistics = metric.statistics([text], references)
    assert statistics.tolist() == [[expected.num_edits, expected.ref_length]]
    assert metric.score(statistics) == pytest.approx([expected.score])


@pytest.mark.parametrize(
    ("text", "reference", "edits"),
    [
        ("The cat sat", "the cat sat", 0),
        ("the dog sat down", "the cat sat", 2),
        ("last week we sold the house", "we sold the house last week", 1),
        ("", "two words", 2),
        ("two words", "", 2),
    ],
)
def test_edits_counted_by_hand(text, reference, edits):
    assert Ter().statistics([text], [reference]).tolist() == [[edits, len(reference.split())]]


@given(sentences, st.lists(sentences, min_size=1, max_size=3))
def test_equals_sacrebleu(text, references):
    assert_as_sacrebleu(text, references)


@given(st.text("猫在睡觉。，のカa1.'s ", max_size=12), st.text("猫在睡觉。，のカa1.'s ", max_size=12))
def test_equals_sacrebleu_without_spaces(text, reference):
    assert_as_sacrebleu(text, [reference], asian=True)


@pytest.mark.parametrize(
    ("length", "wanted", "words"), [(70, 60, 200), (2, 130, 9), (130, 2, 9), (32, 32, 3)]
)
def test_equals_sacrebleu_at_the_limits_of_its_search(length, wanted, words):
    draw = random.Random(0)
    text, reference = (" ".join(str(draw.randrange(words)) for _ in range(size)) for size in (length, wanted))
    assert_as_sacrebleu(text, [reference])


@pytest.mark.parametrize("name", ["wmt12-de-en", "wmt23-cs-uk", "wmt24-en-zh"])
def test_equals_sacrebleu_on_real_sentences(data, name):
    folder = data / "combine" / name / "test"
    pairs = zip(Lines(min((folder / "systems").iterdir())), Lines(folder / "ref.A.txt"), strict=True)
    asian = name.endswith("zh")
    for text, reference in [pair for pair in pairs if len(pair[1]) < (30 if asian else 150)][:40]:
        assert_as_sacrebleu(text, [reference], asian)


def test_pairwise_rates_divide_by_the_length_of_the_column():
    rates = pairwise_ter(Numbered.of(["abcd", "ab"]), np.arange(2), np.arange(2))
    assert rates.tolist() == [[0, 1], [0.5, 0]]


def test_native_code_checks_its_arguments():
    symbols = np.zeros(2, np.int32)
    with pytest.raises(ValueError, match="offsets"):
        _ter.links(symbols, np.array([0, 3]))
    with pytest.raises(ValueError, match="row"):
        _ter.edits(symbols, np.arange(3), np.array([2]), np.array([0]))
    with pytest.raises(ValueError, match="reference"):
        _ter.statistics([["a"]], [])
