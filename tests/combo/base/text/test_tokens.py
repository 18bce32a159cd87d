import pytest
import regex
from hypothesis import given
from hypothesis import strategies as st

from combo.base.text.normalize import fold
from combo.base.text.scripts import detect_script
from combo.base.text.tokens import tokenize


@pytest.mark.parametrize(
    "tokens",
    [
        ["It's", "well-known", ",", "(", "really", ")", "."],
        ["我", "有", "3.5", "个", "iPhone", "。"],
        ["ส", "วั", "ส", "ดี"],
        ["नमस्ते", "।"],
        ["مَرْحَبًا", "؟"],
        ["👨‍👩‍👧", "👍🏽", "🇩🇪", "1️⃣"],
        ['<a href="x y">', "{0}", "%s", "%1$d", "{{ user }}", "</a>"],
        ["1,000.50", "€", "12:30"],
    ],
)
def test_tokens(tokens):
    assert tokenize(" ".join(tokens)) == tokens


def test_tokens_without_spaces_between_them():
    assert tokenize("<b>见https://example.org/a?b=1&c=2。</b>") == [
        "<b>",
        "见",
        "https://example.org/a?b=1&c=2",
        "。",
        "</b>",
    ]
    assert tokenize("(See www.example.org/x.)") == ["(", "See", "www.example.org/x", ".", ")"]


@given(
    st.lists(st.sampled_from([*"ab1 .,-'<>{}%&;猫ก", "e\u0301", "👍🏽", "วั", "\xa0"]), max_size=20).map(
        "".join
    )
)
def test_nothing_is_lost_and_no_grapheme_is_cut(text):
    def graphemes(piece):
        return [each for each in regex.findall(r"\X", piece) if not each.isspace()]

    assert [each for token in tokenize(text) for each in graphemes(token)] == graphemes(text)


@pytest.mark.parametrize(("one", "other"), [("Café", "cafe\u0301"), ("it’s", "it&apos;s"), ("“", "&quot;")])
def test_spellings_that_agree(one, other):
    assert fold(one) == fold(other)


@pytest.mark.parametrize(
    ("text", "script"),
    [
        ("Guten Tag", "Latin"),
        ("Добрий день, Google", "Cyrillic"),
        ("我用 Word 写字", "Han"),
        ("猫が好き", "Japanese"),
        ("12", None),
    ],
)
def test_scripts(text, script):
    assert detect_script(text) == script


@given(st.text("🇩🇪🇫\u200d\ufe0f\u0301.", max_size=12).map("🇩".__add__))
def test_a_row_of_flags_is_cut_into_its_graphemes(text):
    assert tokenize(text) == regex.findall(r"\X", text)
