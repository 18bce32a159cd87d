"""Joining reviewed rows to their segments. The sentences were written for the project."""

import csv
import io
import json
import random
import warnings
from pathlib import Path

import pytest

from combo import ComboError, ComboWarning, Hypothesis, Segment
from combo.io.reviews import Review, read_reviews
from combo.io.rows import RowWriter

TEXTS = [
    ("Open the door.", "Öffne die Tür.", "Mach die Tür auf."),
    ("Save", "Speichern", "Sichern"),
    ("=Sum, of all", "=Summe; aller", '-"Summe"\nvon allen'),
    ("Save", "Sparen", "Retten"),
    ("The ferry leaves at noon.", "Die Fähre geht mittags.", "Die Fähre legt um zwölf ab."),
    ("Bring a warm coat.", "Bring einen warmen Mantel mit.", "Nimm eine warme Jacke mit."),
]


def job(texts=TEXTS, sourced=True, **labels):
    return [
        Segment(
            [Hypothesis(a, "a"), Hypothesis(b, "b")],
            source if sourced else None,
            index=place,
            **{name: values[place] for name, values in labels.items()},
        )
        for place, (source, a, b) in enumerate(texts)
    ]


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(name, text, encoding="utf-8"):
        Path(name).write_bytes(text.encode(encoding))
        return name

    return save


def texts(reviews):
    return {place: review.text for place, review in reviews.items()}


@pytest.mark.parametrize(
    ("delimiter", "encoding"), [(",", "utf-8-sig"), (";", "utf-8-sig"), ("\t", "utf-16")]
)
def test_the_report_s_file_as_spreadsheets_save_it(file, delimiter, encoding):
    rows = [
        ["id", "source", "text", "action", "original"],
        [3, "Save", "Aufheben", "edited", "Sparen"],
        [2, "'=Sum, of all", '\'-"Summe"\nvon allen', "picked", "'=Summe; aller"],
        [0, "Open the door.", "Öffne die Tür.", "accepted", "Öffne die Tür."],
        [1, "Save", "Speichern", "", "Speichern"],
        [4, TEXTS[4][0], "Die Fähre fährt mittags.", "accepted", TEXTS[4][1]],
        [5, TEXTS[5][0], TEXTS[5][2], "", TEXTS[5][1]],
        [""] * 5,
    ]
    csv.writer(out := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert read_reviews(file("r.csv", out.getvalue(), encoding), job()) == {
        0: Review("Öffne die Tür.", "accepted", "Öffne die Tür."),
        2: Review('-"Summe"\nvon allen', "picked", "=Summe; aller"),
        3: Review("Aufheben", "edited", "Sparen"),
        4: Review("Die Fähre fährt mittags.", "edited", TEXTS[4][1]),
        5: Review(TEXTS[5][2], "picked", TEXTS[5][1]),
    }


@pytest.mark.parametrize("format", ["csv", "tsv", "jsonl"])
def test_the_output_of_combine_edited_by_hand(combo_cli, write, format):
    write("in.jsonl", [json.dumps({"source": source, "a": a, "b": a}) for source, a, _ in TEXTS])
    combo_cli("combine", "in.jsonl", "-j", 1, "-o", f"out.{format}")
    path = Path(f"out.{format}")
    path.write_text(path.read_text("utf-8").replace("Sparen", "Aufheben"), "utf-8")
    expected = {place: Review(a, "accepted", a) for place, (_, a, _) in enumerate(TEXTS)}
    assert read_reviews([path], job()) == expected | {3: Review("Aufheben", "edited", "Sparen")}


@pytest.mark.parametrize(
    ("yes", "no"), [("true", "false"), ("WAHR", "FALSCH"), ("1", "0"), ("x", ""), ("review", "skip")]
)
def test_only_marked_rows_count(file, yes, no):
    path = file("r.csv", f"id;text;review\n0;Tür auf;{no}\n1;Sichern;{yes}\n")
    assert texts(read_reviews(path, job())) == {1: "Sichern"}


@pytest.mark.parametrize(
    "header", ["", "source\ttarget\n", "en\tde-DE\n", "Original\tTranslation\n", "src\tde\n"]
)
def test_two_columns(file, header):
    path = file("r.tsv", f'{header}Save\tAblegen\nOpen  the door.\t"Tür" auf\nBring a warm coat.\t\n')
    assert texts(read_reviews(path, job())) == {0: '"Tür" auf', 1: "Ablegen"}


def test_a_post_edit_beside_the_draft(file):
    path = file("r.csv", "source,mt,post-edit\nSave,Sparen,Aufheben\nOpen the door.,Öffne die Tür.,\n")
    assert read_reviews(path, job()) == {3: Review("Aufheben", "edited", "Sparen")}


def test_later_rows_and_files_win(file):
    first = file("1.csv", "id,text\n0,Tür eins\n1,Speichere\n0,Tür zwei\n")
    assert texts(read_reviews(first, job())) == {0: "Tür zwei", 1: "Speichere"}
    later = {"source": "Open the door.", "text": "Tür drei"}
    assert texts(read_reviews([first, later], job())) == {0: "Tür drei", 1: "Speichere"}


def test_an_id_never_overrules_the_source(file):
    path = file("r.csv", "id,source,text\n1,Open the door.,Tür auf\n4,Another job.,Anders\n3,Save,Horten\n")
    with pytest.warns(ComboWarning) as caught:
        assert texts(read_reviews(path, job())) == {0: "Tür auf", 3: "Horten"}
    lost, moved = (str(each.message) for each in caught)
    assert lost.startswith("1 of the 3 reviewed rows (first r.csv, line 3) match no segment")
    assert moved.startswith("1 of the 3 reviewed rows (first r.csv, line 2) are joined by their source")


def test_repeated_sources():
    def joined(*rows):
        return texts(read_reviews([{"source": "Save", **row} for row in rows], job(document="xxxyyy")))

    assert joined({"text": "A"}) == {1: "A"}
    assert joined({"text": "A"}, {"text": "B"}) == {1: "A", 3: "B"}
    assert joined({"text": "Retten"}) == {3: "Retten"}
    assert joined({"text": "A", "document": "y"}) == {3: "A"}
    assert joined({"text": "A", "segment": 4}) == {3: "A"}
    assert joined({"text": "A"}, {"text": "B", "id": 1}) == {1: "B", 3: "A"}
    assert joined({"text": "A"}, {"text": "Sichern"}) == {1: "Sichern", 3: "A"}


def test_ids_that_start_again_in_each_document():
    segments = job(sourced=False, id="123123", document="xxxyyy")
    assert texts(read_reviews({"id": 2.0, "document": "y", "text": "Fähre"}, segments)) == {4: "Fähre"}
    with pytest.raises(ComboError, match=r"reviewed\[0\]: 2 segments have the id '2'"):
        read_reviews({"id": 2, "text": "Fähre"}, segments)


def test_ids_that_count_from_one_are_refused_without_a_source():
    rows = [{"id": place + 1, "text": a} for place, (_, a, _) in enumerate(TEXTS)]
    with pytest.raises(ComboError, match="count from 0"):
        read_reviews(rows, job())


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.csv", "", "r.csv: no row has been reviewed"),
        ("r.csv", "id,text,action\n0,a,\n", "no row has been reviewed"),
        ("r.csv", "source,text\nOther,a\n", "no reviewed row matches"),
        ("r.csv", "id,text,action\n0,a,liked\n", "line 2: 'liked' is not an action"),
        ("r.csv", "id,text,review\n0,a,perhaps\n", "line 2: `review` holds 'perhaps'"),
        ("r.csv", "id,source,deepl,google\n0,a,b,c\n", "line 1: the columns are id, source, deepl, google"),
        ("r.csv", "id,text\n0,a\n1,b,c\n", "line 3: 3 cells"),
        ("r.txt", "Öffne die Tür.\nSichern\n", "not a table of reviews"),
        ("r.jsonl", '{"id": 0, "text": "a"}\n{"id": 1, "text": "a"b"}\n', "line 2: this is no JSON object"),
        ("r.jsonl", '{"id": 0, "text": ["a"]}\n', "line 1: `text` should be text"),
        ("r.jsonl", '{"id": 0, "text": "\\ud800"}\n', "half a character"),
        ("r.jsonl", '{"text": "a"}\n', "line 1 has the columns text"),
    ],
)
def test_refusals(file, name, content, message):
    with pytest.raises(ComboError, match=message):
        read_reviews(file(name, content), job())


@pytest.mark.parametrize("seed", range(40))
def test_any_subset_in_any_order_comes_back_exactly(file, seed):
    chance = random.Random(seed)

    def text():
        pieces = [*"=+-@'\",;\t\n é中", "\r\n", "\r", "\u2028", "id", "NaN", "007"]
        return "".join(chance.choices(pieces, k=chance.randint(0, 5))) + chance.choice("xyz")

    given = [(text(), text(), text() + "!") for _ in range(12)]
    places = chance.sample(range(12), chance.randint(1, 12))
    writer = RowWriter(out := io.StringIO(), chance.choice(",;"))
    writer.write(["id", "source", "text", "action", "original"])
    for place in places:
        source, a, b = given[place]
        writer.write([place, source, b, "picked", a], quoted=seed % 2)
    expected = {place: Review(given[place][2], "picked", given[place][1]) for place in places}
    with warnings.catch_warnings(action="error"):
        assert read_reviews(file("r.csv", out.getvalue()), job(given)) == expected
