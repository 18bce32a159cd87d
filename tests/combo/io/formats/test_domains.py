"""Documents and domains: from --documents, from lists in memory, and from the files that state them."""

import json

import pytest

import combo
from combo.base.errors import ComboError, ComboWarning

TEXTS = ["The ferry is late.", "It leaves at noon.", "Great lamp, thanks!"]
LINES = ["ferry\tnews", "ferry\tnews", "lamp review\tsocial"]
ORIGINS = [("ferry", "news"), ("ferry", "news"), ("lamp review", "social")]


def origins(corpus):
    return [(segment.document, segment.domain) for segment in corpus]


def test_a_line_names_a_document_and_perhaps_a_domain(read, write):
    corpus = read(write("a", TEXTS), documents=write("docs", "ferry\tnews\r\n\r\n lamp \t\r\n\r\n"))
    assert origins(corpus) == origins(corpus) == [("ferry", "news"), (None, None), ("lamp", None)]


def test_the_file_is_no_system_of_its_folder(read, write):
    write("all/a.txt", TEXTS)
    assert read("all", documents=write("all/docs.txt", LINES)).systems == ("a",)


@pytest.mark.parametrize("count", [2, 4])
def test_the_length_is_checked(read, write, count):
    with pytest.raises(ComboError, match=f"docs has {count} lines but there are 3 segments"):
        read(write("a", TEXTS), documents=write("docs", ["d"] * count))


def test_first_cuts_the_file_too(read, write):
    assert origins(read(write("a", TEXTS), documents=write("docs", LINES), first=2)) == ORIGINS[:2]


def test_a_third_field_is_refused(read, write):
    with pytest.raises(ComboError, match="docs, line 2: 3 fields"):
        read(write("a", TEXTS), documents=write("docs", ["a", "a\tb\tc", "a"]))


def test_domains_before_documents_draw_a_warning(read, write):
    with pytest.warns(ComboWarning, match="seems to give the domain first"):
        read(write("a", TEXTS), documents=write("docs", ["news\tone", "news\tone", "news\ttwo"]))


def test_a_reference_brings_its_domains_to_plain_systems(read, write):
    rows = [json.dumps({"ref": text, "domain": line[-4:]}) for text, line in zip(TEXTS, LINES, strict=True)]
    corpus = read(write("a", TEXTS), references=[write("set.jsonl", rows)])
    assert [segment.domain for segment in corpus] == ["news", "news", "cial"]


@pytest.mark.parametrize("format", ["jsonl", "csv", "tsv", "xml", "sgml"])
def test_convert_keeps_them(combo_cli, write, format):
    write("a", TEXTS), write("docs", LINES)
    assert not combo_cli("convert", "a", "--documents", "docs", "--to", format, "-o", f"all.{format}").err
    back = combo_cli("convert", f"all.{format}", "--to", "jsonl")
    assert [(row["document"], row["domain"]) for row in map(json.loads, back.lines)] == ORIGINS
    assert not back.err


def test_convert_says_where_they_are_lost(combo_cli, write):
    outcome = combo_cli("convert", write("a", TEXTS), "--documents", write("docs", LINES), "--to", "text")
    assert "cannot hold documents, domains" in outcome.err


def test_engines_keep_them(combo_cli, write):
    write("source", TEXTS), write("docs", LINES)
    arguments = ("source", "--engine", "e=command:run=cat", "--documents", "docs", "--format", "jsonl")
    rows = map(json.loads, combo_cli("translate", *arguments).lines)
    assert [(row["document"], row["domain"]) for row in rows] == ORIGINS


def test_lists_in_memory(tmp_path):
    combo.convert({"a": TEXTS}, documents=[7, ("ferry", "news"), None], to="jsonl", output=tmp_path / "out")
    assert origins(combo.read(tmp_path / "out")) == [("7", None), ("ferry", "news"), (None, None)]


@pytest.mark.parametrize(
    ("documents", "message"),
    [
        (["a"], "has 1 items but there are 3"),
        ("docs.txt", "combo.read"),
        (["a", "b", (1, 2, 3)], "each item"),
    ],
)
def test_lists_of_the_wrong_shape(documents, message):
    with pytest.raises(ComboError, match=message):
        combo.convert({"a": TEXTS}, documents=documents, to="jsonl")
