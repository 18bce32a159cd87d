import math
from collections import Counter, defaultdict
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combo.models.lm._exchange import Exchange
from combo.models.lm.clustering import train_classes
from combo.models.lm.opening import open_lm

GROUPS = [{"the", "a"}, {"cat", "dog", "bird"}, {"eats", "sleeps", "sings"}]
TEXT = [" ".join(words) for words in product(*map(sorted, GROUPS))]


def likelihood(bigrams, labels):
    pairs, left, right = Counter(), Counter(), Counter()
    for (a, b), count in bigrams.items():
        pairs[labels[a], labels[b]] += count
        left[labels[a]] += count
        right[labels[b]] += count
    return sum(count * math.log(count / left[a] / right[b]) for (a, b), count in pairs.items())


@settings(max_examples=40)
@given(st.lists(st.integers(0, 7), min_size=2, max_size=60), st.sampled_from([1, 10**6]))
def test_each_move_is_the_best_one(text, scale):
    bigrams = {pair: count * scale for pair, count in Counter(pairwise(text)).items()}
    labels = [3, 0, 1, 2, 2, 2, 2, 2]
    rows = np.array([(*pair, count) for pair, count in bigrams.items()], np.uint32)
    search = Exchange(rows, np.array(labels, np.uint32), 3)
    for word in [*range(8), *range(8)]:
        choices = range(3) if labels.count(labels[word]) > 1 else [labels[word]]
        best = max(likelihood(bigrams, [*labels[:word], label, *labels[word + 1 :]]) for label in choices)
        moved, after = search.improve(np.array([word])), search.labels().tolist()
        assert (moved, set(after)) == (after != labels, {0, 1, 2, 3})
        assert likelihood(bigrams, after) == pytest.approx(best, abs=1e-5)
        labels = after


def test_native_code_checks_its_arrays():
    labels = np.zeros(2, np.uint32)
    with pytest.raises(ValueError, match="no label"):
        Exchange(np.array([[0, 2, 1]], np.uint32), labels, 1)
    with pytest.raises(ValueError, match="no label"):
        Exchange(np.array([[0, 1, 1]], np.uint32), labels, 1).improve(np.array([2]))


def test_finds_parts_of_speech_and_generalises(combo_cli, write, tmp_path):
    write("text", [line for line in TEXT if "dog sings" not in line])
    assert (
        combo_cli("lm", "classes", "text", "--classes", 3, "-o", "m").err == "8 distinct words in 3 classes\n"
    )
    found = defaultdict(set)
    for word, label, _ in map(str.split, (tmp_path / "m/classes.tsv").read_text().splitlines()):
        found[label].add(word)
    assert sorted(sorted(words - {"<unk>"}) for words in found.values()) == sorted(map(sorted, GROUPS))
    scores = open_lm("m").scores([["the", "dog", "sings"], ["sings", "dog", "the"]])
    unseen, scrambled = scores.sums(scores.log10)
    assert unseen > -2.5 and scrambled < unseen - 2


def test_more_classes_than_words_and_an_iterator(tmp_path):
    members = train_classes(iter(TEXT), tmp_path / "m", classes=200)
    assert len({member.label for member in members}) == 8
    assert {member.word: member.occurrences for member in members}["cat"] == 6


def test_refusals(combo_cli, write):
    write("text", TEXT), write("mine/notes", "kept")
    assert "from 1 to 5,000" in combo_cli("lm", "classes", "text", "--classes", 0, "-o", "m", status=1).err
    assert "left alone" in combo_cli("lm", "classes", "text", "-o", "mine", status=1).err
