import os

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo_plugins.aligners.synonyms import read_groups, senses_in


def synonymous(path, first, second, language=None):
    senses = senses_in(path, language)
    return bool(set(senses(first)) & set(senses(second)))


@pytest.mark.parametrize(
    "content",
    [
        "car, automobile\nbig, large, huge\n",
        "# vehicles, sizes\nCar\tAutomobile\t\n\nbig\tlarge\thuge",
        'Our synonyms;;\r\n"car";"automobile";\r\n"big";"large";"huge"\r\n'.encode("utf-16"),
        "car => automobile\nbig,large => huge\n".encode("utf-8-sig"),
        "car automobile\nbig  large huge\n",
    ],
)
def test_a_table_however_it_is_written(write, content):
    assert read_groups(write("table", content)) == [["car", "automobile"], ["big", "large", "huge"]]


def test_a_comma_in_a_number_does_not_split(write):
    assert read_groups(write("table", "1,000,thousand")) == [["1,000", "thousand"]]


def test_phrases_are_left_out_with_a_warning(write):
    with pytest.warns(ComboWarning, match="line 2: 'motor car' is several tokens"):
        assert read_groups(write("table", "a, b\ncar, motor car, auto")) == [["a", "b"], ["car", "auto"]]


def test_groups_do_not_chain_and_inflections_need_a_stemmer(write):
    path = write("table", ["car, automobile", "car, wagon"])
    assert synonymous(path, "car", "wagon")
    assert not synonymous(path, "automobile", "wagon")
    assert synonymous(path, "cars", "automobiles", "en")
    assert not synonymous(path, "car", "automatic")


def test_a_table_that_changes_is_read_again(write):
    path = write("table", "a, b")
    assert not synonymous(path, "a", "c")
    os.utime(write("table", "a, c"), (1, 1))
    assert synonymous(path, "a", "c")


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("sofa", "couch", True),
        ("sofas", "couches", True),
        ("bought", "purchasing", True),
        ("sofa", "buy", False),
        ("sofa", "unknown", False),
    ],
)
def test_wordnet(write, tmp_path, first, second, alike):
    write("dict/index.noun", ["  1 A notice", "couch n 2 1 @ 2 0 07 01  ", "sofa n 1 2 @ ~ 1 1 01  "])
    write("dict/index.verb", ["buy v 1 0 1 0 01", "purchase v 1 0 1 0 01"])
    write("dict/verb.exc", ["bought buy"])
    assert synonymous(tmp_path / "dict", first, second) == synonymous(tmp_path, first, second) == alike


@pytest.mark.parametrize(
    ("file", "content", "named", "message"),
    [
        ("table", "a, b", "other", "no synonyms at"),
        ("table", "one\ntwo\n", "table", "no line with two synonyms"),
        ("table", "", "table", "no line with two synonyms"),
        ("folder/table", "a, b", "folder", "not WordNet's"),
        ("dict/index.noun", "sofa n 1 0 1 0 01\ncouch n 2", "dict", "index.noun, line 2"),
    ],
)
def test_faulty_sources(write, tmp_path, file, content, named, message):
    write(file, content)
    with pytest.raises(ComboError, match=message):
        senses_in(tmp_path / named, None)
