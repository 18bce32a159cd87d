import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.ngrams import Numbered
from combo.core.matching import Matcher
from combo.core.matching._matching import Sentences
from combo.core.matching.pairs import pair_links

NO_SHAPES = np.empty((0, 3), np.uint64)


def align(left, right, **options):
    return pair_links(lambda words: Matcher(**options)(words).all_pairs(), left, right)


def crossings(links):
    return sum((i < k) != (j < m) for (i, j), (k, m) in combinations(links, 2))


def matchings(choices, links):
    """Every one-to-one extension of `links`, from (left position, its right positions) pairs."""
    if not choices:
        yield links
        return
    (i, rights), *rest = choices
    yield from matchings(rest, links)
    for j in rights - {j for _, j in links}:
        yield from matchings(rest, [*links, (i, j)])


def assert_best(found, settled, left, right, alike):
    free = [i for i in range(len(left)) if i not in dict(settled)]
    choices = [(i, {j for j, word in enumerate(right) if alike(left[i], word)}) for i in free]
    every = [sorted(links) for links in matchings(choices, settled)]
    assert found in every
    assert (-len(found), crossings(found)) == min((-len(links), crossings(links)) for links in every)


@given(st.text("abcd", max_size=8), st.text("abcd", max_size=8))
def test_equal_words_get_the_most_links_with_the_fewest_crossings(left, right):
    assert_best(align(left, right), [], left, right, str.__eq__)


@pytest.mark.parametrize("seed", range(100))
def test_a_later_stage_equals_brute_force_around_the_links_of_the_first(seed):
    draw = random.Random(seed)
    left, right = (draw.choices(letters, k=draw.randint(3, 7)) for letters in ("abcdex", "vwxyze"))
    words = Numbered.of([left, right])
    senses = {word: draw.sample("1234", draw.randint(0, 2)) for word in words.vocabulary}
    keys = Numbered.of(list(senses.values()))
    ranks = np.arange(len(senses))
    row = Sentences(
        words.symbols, words.offsets, ranks, [(keys.symbols, keys.offsets)], NO_SHAPES
    ).all_pairs()[1]
    found = [(i, j - len(left)) for i, j in enumerate(row[: len(left)].tolist()) if j >= 0]
    exact = [(i, j) for i, j in found if left[i] == right[j]]
    assert_best(exact, [], left, right, str.__eq__)
    assert_best(found, exact, left, right, lambda a, b: set(senses[a]) & set(senses[b]))


def test_among_equal_crossings_a_word_stays_with_its_neighbour():
    assert align(["the", "roof"], ["the", "house", "and", "the", "roof"]) == [(0, 3), (1, 4)]


@given(st.text("abc", max_size=64), st.text("abc", max_size=64))
def test_the_bounded_search_still_links_as_many_words_as_can_be(left, right):
    links = align(left, right)
    assert len({j for _, j in links}) == len(links) == sum(min(left.count(c), right.count(c)) for c in "abc")
    assert all(left[i] == right[j] for i, j in links)


@pytest.mark.parametrize("seed", range(20))
def test_long_texts_are_linked_one_to_one_whatever_their_lengths(seed):
    draw = random.Random(seed)
    words = [str(number) for number in range(draw.choice([1, 3, 30, 300]))]
    left, right = (draw.choices(words, k=draw.choice([0, 1, 64, 65, 129, 400])) for _ in range(2))
    links = align(left, right)
    assert len({j for _, j in links}) == len(links)
    assert all(left[i] == right[j] for i, j in links)
    assert align(left, left) == [(i, i) for i in range(len(left))]


def test_a_paragraph_is_followed_across_an_omission_and_a_moved_passage():
    draw = random.Random(0)
    left = [draw.choice(["the", ",", str(draw.randrange(300))]) for _ in range(1000)]
    origins = [*range(100), *range(800, 840), *range(100, 300), *range(450, 800), *range(840, 1000)]
    right = [left[i] if draw.random() < 0.9 else "other" for i in origins]
    true = {(i, j) for j, i in enumerate(origins) if right[j] != "other"}
    links = set(align(left, right))
    assert len(links & true) > 0.95 * max(len(true), len(links))
    assert sum(800 <= i < 840 for i, _ in links & true) > 20


def test_counts_are_links_exact_links_and_chunks():
    words = Numbered.of([text.split() for text in ("dogs bark at night", "at night a dog barks", "")])
    counts = Matcher("en")(words).counts(np.arange(3), np.arange(2))
    assert counts.tolist() == [[[4, 4, 1], [4, 2, 2]], [[4, 2, 2], [5, 5, 1]], [[0, 0, 0], [0, 0, 0]]]


@pytest.mark.parametrize(
    "fault",
    [
        {"symbols": np.array([0, 2], np.int32)},
        {"symbols": np.array([0, -1], np.int32)},
        {"offsets": np.array([0, 3])},
        {"stages": [(np.array([0], np.int32), np.array([0, 1]))]},
        {"stages": [(np.array([0, 7], np.int32), np.array([0, 1, 2]))]},
        {"shapes": np.zeros((1, 3), np.uint64)},
    ],
)
def test_native_code_checks_its_arrays(fault):
    good = {"symbols": np.array([0, 1], np.int32), "offsets": np.arange(3), "ranks": np.arange(2)}
    with pytest.raises(ValueError, match=r"must|needs|not in"):
        Sentences(**{**good, "stages": [], "shapes": NO_SHAPES, **fault})
