import json
from xml.etree import ElementTree

import pytest

LINE = "0 ||| A b ||| 0-0 ||| WordScores= -1 -2 ||| tm= 1 2 lm= -inf ||| -3"
TABLE = 'source,reference,a,b\nEins,One,"=1, <b> & ""c""",Uno\nZwei,Two,,"Two\nlines"\n'


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("text", "A b\n"),
        ("moses", "0 ||| A b ||| tm= 1 2 lm= -inf ||| -3 ||| 0-0 ||| WordScores= -1 -2\n"),
        ("marian", f"{LINE}\n"),
        ("joshua", "0 ||| A b ||| tm_0=1 tm_1=2 lm=-inf ||| -3 ||| 0-0 ||| WordScores= -1 -2\n"),
        ("cdec", "0 ||| A b ||| tm_0=1 tm_1=2 lm=-inf ||| -3 ||| 0-0 ||| WordScores= -1 -2\n"),
        ("tsv", "id\ta\n0\tA b\n"),
    ],
)
def test_each_dialect(combo_cli, write, format, expected):
    assert combo_cli("convert", write("a", LINE), "--to", format).out == expected


def test_jsonl_loses_nothing(combo_cli, write):
    marked = "0 ||| C |0-1| ||| lm= 1 ||| 2 ||| (S C)"
    outcome = combo_cli("convert", write("a", [LINE, marked]), "--to", "jsonl", "-o", "a.jsonl.gz")
    assert outcome.err == ""
    assert combo_cli("convert", "a.jsonl.gz", "--to", "marian").lines == [LINE, marked]
    assert json.loads(combo_cli("convert", "a.jsonl.gz", "--to", "jsonl").out)["hypotheses"][0] == {
        "system": "a",
        "text": "A b",
        "score": -3,
        "features": {"tm_0": 1, "tm_1": 2, "lm": "-inf"},
        "token_scores": [-1, -2],
        "alignment": [[0, 0]],
    }


def test_losses_are_named(combo_cli, write):
    err = combo_cli("convert", write("a", [LINE, LINE]), "--to", "csv").err
    assert (
        "csv cannot hold hypotheses after each system's first, scores, features, token scores, alignments."
        in err
    )
    err = combo_cli("convert", write("t.csv", TABLE), "--to", "moses").err
    assert "moses cannot hold the source, the references, the systems' names." in err


def test_xml_is_well_formed(combo_cli, write):
    root = ElementTree.fromstring(combo_cli("convert", write("t.csv", TABLE), "--to", "xml").out)
    assert [seg.text for seg in root.findall("doc/hyp/p/seg")] == ['=1, <b> & "c"', None, "Uno", "Two\nlines"]


def test_a_folder_of_text(combo_cli, write, tmp_path):
    write("t.csv", TABLE)
    assert "Name a folder with -o" in combo_cli("convert", "t.csv", "--to", "text", status=1).err
    for _ in range(2):
        assert "line breaks" in combo_cli("convert", "t.csv", "--to", "text", "-o", "out").err
    assert (tmp_path / "out/b.txt").read_text() == "Uno\nTwo lines\n"
    assert (tmp_path / "out/testset/source.txt").read_text() == "Eins\nZwei\n"
    assert combo_cli("convert", "out", "--to", "csv").lines[0] == "id,a,b"
    mine = write("out/mine.txt", "Keep")
    assert "holds mine.txt" in combo_cli("convert", "t.csv", "--to", "text", "-o", "out", status=1).err
    assert (mine.read_text(), sorted(path.name for path in tmp_path.iterdir())) == ("Keep", ["out", "t.csv"])


def test_a_systems_name_cannot_leave_the_folder(combo_cli, write, tmp_path):
    combo_cli("convert", write("t.csv", "../up,b\nA,B\n"), "--to", "text", "-o", "out")
    assert sorted(path.name for path in (tmp_path / "out").glob("*.txt")) == ["%2E.%2Fup.txt", "b.txt"]


def test_a_system_named_like_a_role(combo_cli, write, read):
    combo_cli("convert", write("source.txt", "A"), write("id.txt", "B"), "--to", "csv", "-o", "t.csv")
    assert read("t.csv").systems == ("id", "source")


def test_reading_options_reach_the_reader(combo_cli, write):
    write("a", "Grü@@ ße ,  Köln !\nZwei .\n".encode("cp1252"))
    options = ["--encoding", "cp1252", "--undo", "bpe,tokenization", "--first", 1]
    assert combo_cli("convert", "a", "--to", "text", *options).out == "Grüße, Köln!\n"
    assert "Did you mean 'jsonl'" in combo_cli("convert", "a", "--to", "json", status=1).err
