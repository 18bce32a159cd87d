"""The lexicon and alignment features."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import combo
from combo import ComboError, Hypothesis, Segment
from combo.core.plugins.registry import installed
from combo.models.align.model import load
from combo.models.align.word_model_training import train
from combo.testing import check_feature
from helpers import translations

PAIRS = [
    ("das Haus", "the house"),
    ("das Buch", "the book"),
    ("ein Buch", "a book"),
    ("ein Haus", "a house"),
    ("das Haus ist klein", "the house is very small"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("align") / "model"
    train(PAIRS * 20, "diagonal").save(path)
    return path


def scored(name, folder, source, texts):
    feature = installed().create("feature", f"{name}:model={folder}")
    return feature(Segment([Hypothesis(text) for text in texts], source))


def words(*vocabulary):
    return st.lists(st.sampled_from(vocabulary), min_size=1, max_size=6)


sources = words("das", "haus", "ein", "klein", "neu")
targets = st.lists(words("the", "house", "a", "small", "new", "haus"), min_size=1, max_size=3)


@given(sources, targets)
def test_lexicon_scores_follow_their_formulas(folder, source, hypotheses):
    model = load(folder)
    rows = scored("lexicon", folder, " ".join(source), map(" ".join, hypotheses))
    for row, target in zip(rows, hypotheses, strict=True):
        expected = []
        for backward, (left, right) in enumerate([(source, target), (target, source)]):
            nulls = translations(model, None, backward)
            table = np.array([[translations(model, e, backward).get(f, 0) for f in right] for e in left])
            means = (table.sum(axis=0) + [nulls.get(f, 0) for f in right]) / (len(left) + 1)
            best = table.max(axis=0)
            expected += [*np.log(np.maximum([means, best], 1e-7)).mean(axis=1), np.mean(best < 0.01)]
        assert row == pytest.approx([*expected, abs(len(target) / len(source) - 13 / 12)], abs=1e-4)


@given(sources, targets)
def test_alignment_scores_describe_each_direction(folder, source, hypotheses):
    rows = scored("alignment", folder, " ".join(source), map(" ".join, hypotheses))
    for row, target in zip(rows, hypotheses, strict=True):
        pair, expected = (source, target), []
        for side, method in enumerate(("forward", "backward")):
            [(links, scores)] = load(folder).apply([pair], method)
            chosen = {link[side] for link in links}
            expected += [
                scores[side],
                1 - len(chosen) / len(pair[side]),
                1 - len(links) / len(pair[1 - side]),
            ]
        assert row == pytest.approx(expected)


def test_a_dropped_word_and_an_empty_line(folder):
    whole, dropped, empty = scored("lexicon", folder, "ein Buch", ["A book", "A", ""])
    assert (whole[5], dropped[5]) == (0, 0.5)
    assert empty[[0, 1, 2, 5]] == pytest.approx([math.log(1e-7), math.log(1e-7), 1, 1])
    whole, dropped, empty = scored("alignment", folder, "ein Buch", ["A book", "A", ""])
    assert (whole[1], dropped[1], empty[1]) == (0, 0.5, 1)
    assert whole[3] > dropped[3] > empty[3]


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
@pytest.mark.parametrize("name", ["lexicon", "alignment"])
def test_in_a_combination(folder, name):
    spec, systems = f"{name}:model={folder}", {"a": ["the house", "a house"], "b": ["the book", "a book"]}
    check_feature(spec)
    best = combo.combine(systems, source=["das Haus", "ein Buch"], features=[spec])
    assert [each.system for each in best] == ["a", "b"]
    with pytest.raises(ComboError, match="Give the source with source="):
        combo.combine(systems, features=[spec])


def test_a_tuned_model_finds_its_word_model_again(combo_cli, examples):
    corpus, tune, test = (examples / name for name in ("corpus", "tune", "test"))
    combo_cli("align", "train", "-s", corpus / "train.de", "-t", corpus / "train.en", "-o", "words")
    given = tune / "engines", "-s", tune / "source.txt", "-r", tune / "reference.txt", "--method", "select"
    combo_cli("tune", *given, "-f", "lexicon:model=words", "-f", "alignment:model=words", "-o", "tuned")
    lines = combo_cli("combine", test / "engines", "-s", test / "source.txt", "-m", "tuned").lines
    assert len(lines) == len((test / "source.txt").read_text("utf-8").splitlines())
