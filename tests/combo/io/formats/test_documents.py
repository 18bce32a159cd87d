"""Rows that are known by their document alone."""

import json
from pathlib import Path

import pytest

from combo.base.errors import ComboError, ComboWarning

FOLDER = Path(__file__).parent / "samples/document-ids"
TEST_SET = FOLDER / "testset.jsonl"


def rows(*documents):
    return [json.dumps({"doc_id": name[0], "hypothesis": name}) for name in documents]


def test_rows_are_joined_in_the_order_of_the_test_set(read, texts):
    with pytest.warns(ComboWarning, match="b.jsonl lacks 1 of the 3 documents, first 'en-cs"):
        corpus = read(FOLDER, source=TEST_SET, references=[TEST_SET])
    _, bikes, czech = corpus
    assert (bikes.source, bikes.references) == (
        "My sister repairs old bikes.",
        ("Meine Schwester repariert alte Räder.",),
    )
    assert [text[:13] for text in czech.texts] == ["Trajekt odjíž", "", "Trajekt odplo", "Trajekt odplo"]


def test_the_same_rows_in_another_order(read, texts):
    assert all(one == other for one, other in texts(read(FOLDER / "c.jsonl", FOLDER / "d.jsonl")))


def test_without_a_test_set_every_document_counts(read, write, texts):
    with pytest.warns(ComboWarning, match="lacks 1 of the 3"):
        assert texts(read(write("a", rows("x", "y")), write("b", rows("z", "x")))) == [
            ["x", "x"],
            ["y", ""],
            ["", "z"],
        ]


def test_a_test_set_chooses_the_documents(read, write, texts):
    write("s", json.dumps({"doc_id": "y", "src_text": "Y"}))
    with pytest.warns(ComboWarning, match=r"left out 1 of the documents of .*a, first 'x'"):
        assert texts(read(write("a", rows("x", "y")), source="s")) == [["y"]]


def test_documents_of_several_rows_in_a_table(read, write, texts):
    write("b.csv", "document,b\ny,y1\nx,x1\nx,x2\n")
    assert texts(read(write("a", rows("x1", "x2", "y1")), "b.csv")) == [["x1"] * 2, ["x2"] * 2, ["y1"] * 2]
    with pytest.raises(ComboError, match=r"rows of the document 'y': b.csv has 1"):
        read(write("a", rows("x1", "y1", "y2")), "b.csv")


def test_other_documents_are_refused(read, write):
    with pytest.raises(ComboError, match="none of the documents"):
        read(write("a", rows("x")), write("b", rows("y")))


def test_a_plain_file_beside_two_orders(read, write):
    with pytest.warns(ComboWarning, match="s names none"):
        read(write("a", rows("x", "y")), write("b", rows("y", "x")), source=write("s", ["X", "Y"]))


def test_a_result_is_scored_against_the_test_set(combo_cli):
    combo_cli("combine", FOLDER / "c.jsonl", "-o", "best.jsonl", "-j", 1)
    result = combo_cli("evaluate", "best.jsonl", FOLDER / "d.jsonl", "-r", TEST_SET, "--json", "-j", 1)
    scores = json.loads(result.out)["scores"]
    assert scores["best"]["bleu"]["score"] == scores["d"]["bleu"]["score"] > 70
