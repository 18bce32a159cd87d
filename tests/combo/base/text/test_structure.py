"""The parser of structure, against XML's own parser and Python's own printf, and on random text."""

import os
import random
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import combo
from combo.toolkit import parse_structure, structure_changes, tokenize, unwrap

TRIES = 50 * int(os.environ.get("COMBO_FUZZ", 6))
PIECES = [
    *[
        "<b>",
        "</b>",
        "<br/>",
        "<",
        ">",
        "&",
        "&amp;",
        "{",
        "}",
        "{0}",
        "{{x}}",
        "%s",
        "%d",
        "%1$s",
        "%%",
        "%",
        "$",
        "$t(a)",
        ":name",
        "\\n",
        "`",
        "*",
        "**",
        "_",
        "[",
        "]",
        "](a)",
        "(",
        ")",
        "#",
        "@a",
        '"',
        "'",
        ":",
        ".",
    ],
    *(
        "{n, plural, ",
        "one {",
        "other {",
        "{g, select, ",
        "https://a.b/c",
        "```",
        "<think>",
        "</think>",
        "Note:",
    ),
    *(
        " ",
        " ",
        "\n",
        "word",
        "Wort",
        "1,000",
        "٣",
        "万",
        "三",
        "5 million",
        "9" * 400,
        "é",
        "🎉",
        "\x01",
        "\ufffe",
    ),
]


def noise(draw):
    return "".join(draw.choices(PIECES, k=draw.randrange(12)))


def test_marks_and_prose():
    found = parse_structure(
        "See <a href='x'>**{n, plural, one {# file} other {all {n}}}**</a>, `ls` and %1$s"
    )
    assert found.prose.split() == ["See", "file", "all", ",", "and"]
    assert found.of_kind("tag", "code", "placeholder") == ["<a href='x'>", "{n}", "</a>", "`ls`", "%1$s"]
    assert [(each.argument, list(each.branches)) for each in found.choices] == [("n", ["one", "other"])]


@pytest.mark.parametrize(
    "mark",
    ["$t(a.b)", "$NAME$", "%NAME%", ":name", "\\n", "%-5.2f", "{0:N2}", "{ $user }", "{d, date, short}"],
)
def test_the_tokeniser_keeps_the_same_marks_whole(mark):
    assert parse_structure(f"a {mark} b").of_kind("placeholder") == [mark]
    assert tokenize(f"a {mark} b") == ["a", mark, "b"]


def test_shuffled_tags_pass_only_if_they_are_well_formed():
    draw, passed = random.Random(1), 0
    source = '<g id="1">a <i>b</i></g> <x id="2"/> <u>c</u>'
    for _ in range(2000):
        tags = parse_structure(source).of_kind("tag")
        text = " w ".join(draw.sample(tags, len(tags)))
        if not structure_changes(source, text):
            passed += 1
            assert len(list(ElementTree.fromstring(f"<r>{text}</r>").iter())) == 5
    assert passed > 10


def test_shuffled_printf_passes_just_if_its_arguments_still_fit():
    draw = random.Random(2)
    for _ in range(200):
        wanted = draw.choices(["%s", "%d", "%.1f"], k=3)
        given = draw.sample(wanted, 3)
        assert (not structure_changes(" and ".join(wanted), " und ".join(given))) == (wanted == given)


def test_any_text_matches_itself_and_its_marks_lie_in_it():
    draw = random.Random(os.environ.get("COMBO_FUZZ_SEED", "0"))
    for _ in range(TRIES):
        text = noise(draw)
        marks = parse_structure(text).marks
        assert all(text[mark.start : mark.end] == mark.text for mark in marks), text
        assert all(one.end <= two.start for one, two in pairwise(marks)), text
        assert structure_changes(text, text) == [], text
        assert text[slice(*unwrap(text, text))] == text.strip(), text


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
@pytest.mark.parametrize("language", [None, "de", "ja", "tlh"])
def test_the_checks_take_any_text(language):
    draw = random.Random(os.environ.get("COMBO_FUZZ_SEED", "0"))
    sources, *outputs = ([noise(draw) for _ in range(TRIES)] for _ in range(4))
    results = combo.combine(dict(zip("abc", outputs, strict=True)), sources, language=language)
    assert all(any(each.text in own[each.index] for own in outputs) for each in results)


def test_a_tag_with_many_attributes_that_never_closes_is_prose():
    assert parse_structure("<a" + ' b="c"' * 5000).of_kind("tag") == []
