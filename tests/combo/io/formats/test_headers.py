"""Tables whose header is missing or misleading. The sentences were written for the project."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest

from combo.base.errors import ComboWarning

TABLES = Path(__file__).parent / "samples/tables"
GERMAN = [
    ["The ferry leaves at seven.", "Die Fähre legt um sieben ab.", "Die Fähre fährt um sieben ab."],
    ["My sister repairs bikes.", "Meine Schwester repariert Räder.", "Meine Schwester repariert Fahrräder."],
]
JAPANESE = [
    ["Das Museum ist montags zu.", "博物館は月曜日は休館です。", "博物館は月曜日に閉まります。"],
    ["Der Fluss ist zugefroren.", "川がすっかり凍りました。", "川がすっかり凍った。"],
]
PORTUGUESE = [
    ["El museo cierra los lunes.", "O museu fecha às segundas.", "O museu fecha às segundas-feiras."],
    ["Mi hermana repara bicicletas.", "A minha irmã repara bicicletas.", "Minha irmã repara bicicletas."],
]


def table(header, rows, delimiter=","):
    return [header, *map(delimiter.join, rows)]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        *(
            (name, GERMAN)
            for name in ("English", "en", "EN_us", "English (UK)", "eng_Latn", "source_en", "英語")
        ),
        *((name, JAPANESE) for name in ("de-DE", "Deutsch", "German text")),
        ("es", PORTUGUESE),
    ],
)
@pytest.mark.parametrize("last", [False, True])
def test_a_column_named_for_a_language_is_the_source(read, write, name, rows, last):
    lines = table(f"a,b,{name}", [[*row[1:], row[0]] for row in rows]) if last else table(f"{name},a,b", rows)
    with pytest.warns(ComboWarning, match="source: '.*systems: 'a', 'b'"):
        assert [[s.source, *s.texts] for s in read(write("t.csv", lines))] == rows


def test_two_languages(read, write):
    with pytest.warns(ComboWarning, match="source: 'en'; reference: 'de'; systems: 'a'"):
        read(write("t.csv", table("de,en,a", [[row[1], row[0], row[2]] for row in GERMAN])))
    write("t.jsonl", [json.dumps({"translation": {"en": row[0], "de": row[1]}}) for row in GERMAN])
    with pytest.warns(ComboWarning, match="source: 'en'; systems: 'de'"):
        assert [[s.source, *s.texts] for s in read("t.jsonl")] == [row[:2] for row in GERMAN]


@pytest.mark.parametrize("header", ["source,cs,fr", "source,ms,google"])
def test_engines_that_only_look_named_for_a_language(read, write, header):
    assert set(read(write("t.csv", table(header, GERMAN))).systems) == set(header.split(",")[1:])


def test_engines_named_as_notes(read, write):
    with pytest.warns(ComboWarning, match="systems: 'baseline', 'context', 'domain'"):
        assert len(read(TABLES / "context_column.csv").systems) == 3
    assert read(TABLES / "context_column.csv", ignore_columns=["context", "Domain"]).systems == ("baseline",)
    with pytest.warns(ComboWarning, match="systems: 'base', 'model'"):
        read(write("t.csv", table("source,base,model", JAPANESE)))


def test_notes_that_are_no_translations_are_named_and_left_out(read, write):
    rows = [[*row, note] for row, note in zip(GERMAN, ["Timetable page", "Spoken by Ann"], strict=True)]
    with pytest.warns(ComboWarning, match="systems: 'a', 'b'; left out: 'context'"):
        read(write("t.csv", table("source,a,b,context", rows)))


@pytest.mark.parametrize("first", [None, "Abbrechen,Cancel,Abort", "保存,Сохранить,Записать", "Nein,No,Nope"])
def test_a_first_row_that_may_be_texts(read, write, first):
    path = write("t.csv", [first, "Öffnen,Open,Open up"]) if first else TABLES / "noheader.csv"
    with pytest.warns(ComboWarning, match="line 1 is read as the header.*--header"):
        size = len(read(path))
    assert len(read(path, header=["source", "a", "b"])) == size + 1


def test_a_text_that_is_a_roles_name_is_no_header(read, write):
    lines = table("English,a,b", [GERMAN[0], ["Source", "Quelle", "Quelle"], GERMAN[1]])
    with pytest.warns(ComboWarning, match="source: 'English'"):
        assert len(read(write("t.csv", lines))) == 3


def test_a_source_under_an_unknown_name_is_pointed_out(read, write):
    with pytest.warns(ComboWarning, match="systems: 'Vorlage', 'a', 'b'.*--source-column"):
        read(write("t.csv", table("id,Vorlage,a,b", [[str(n), *row] for n, row in enumerate(GERMAN)])))


@pytest.mark.parametrize(
    "name", ["DeepL Pro (formal, glossary 2026)", "Our own model with the glossary of last May"]
)
@pytest.mark.parametrize("source", ["source", "en"])
@pytest.mark.parametrize(("delimiter", "quote"), [(",", '"'), (",", ""), (";", ""), ("\t", "")])
def test_long_names(read, write, name, source, delimiter, quote):
    header = delimiter.join([source, f"{quote}{name}{quote}", "z"])
    with pytest.warns(ComboWarning, match="source: 'en'") if source == "en" else nullcontext():
        corpus = read(write("t.csv", table(header, GERMAN, delimiter)))
    assert (corpus.systems, len(corpus)) == ((name, "z"), 2)


def test_what_combo_writes_is_read_back(combo_cli, write, read):
    write("en.txt", ["Dobrý den."]), write("context.txt", ["Ahoj %s"]), write("s", ["Hello %d."])
    combo_cli("convert", "en.txt", "context.txt", "--to", "csv", "-o", "t.csv")
    assert read("t.csv").systems == ("context", "en")
    combo_cli("combine", "t.csv", "-s", "s", "-o", "best.csv", "-j", 1)
    assert read("best.csv").systems == ("best",)
