import pytest

from combo.core.matching.stems import stemmer


@pytest.mark.parametrize(
    ("language", "first", "second", "alike"),
    [
        ("en", "runs", "running", True),
        ("EN_gb", "runs", "running", True),
        ("de", "haus", "häuser", True),
        ("nb", "bil", "bilen", True),
        ("en", "interest", "internet", False),
        (None, "runs", "running", False),
        (None, "regierung", "regierungen", True),
        ("uk", "книга", "книги", True),
        ("中文", "книга", "книги", True),
        (None, "20100", "20101", False),
        (None, "{name1}", "{name2}", False),
        ("en", "www.example.org/cat", "www.example.org/cats", False),
    ],
)
def test_which_words_share_a_stem(language, first, second, alike):
    stem = stemmer(language)
    assert (stem(first) == stem(second)) == alike
