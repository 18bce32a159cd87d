import csv
import io

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.io.rows import RowWriter


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("name", ["t.csv", "t.tsv", "unnamed"])
def test_what_the_csv_module_writes(read, write, delimiter, quoting, name):
    rows = [["Eins, zwei", 'Say "one"; two', "One,\ntwo", "R"], ["Drei", "", "Three\tfour", "R2"]]
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows([["Source", "a", "b", "Ref"], *rows])
    corpus = read(write(name, stream.getvalue()))
    assert [[s.source, *(h.text for h in s.hypotheses), *s.references] for s in corpus] == rows


@pytest.mark.parametrize(
    "rows",
    [
        [['"Stop', "Stop"], ['now."', 'Now."']],
        [["Stop", '"Stop'], ["Now", 'now."']],
        [['"Stop," he said', '5" wide'], ['"Go"', "Go"]],
        [['"Yes."', '"Yes, sir."'], ["No\rway", "No"]],
    ],
)
def test_tsv_with_bare_quotes(read, write, texts, rows):
    assert texts(read(write("t.tsv", ["a\tb", *map("\t".join, rows)]))) == rows


@pytest.mark.parametrize("title", ["Engine test", "Engine test;;;", "Engine test, March\n", "Run;7\n;;;"])
def test_a_title_and_decimal_commas(read, write, texts, title):
    write("t.csv", f"{title}\na;b;BLEU;cost\nOne, two;Three;0,5;1.234,5\nFour;Five, six;12,25;\n;;;\n")
    with pytest.warns(ComboWarning) as caught:
        assert texts(read("t.csv")) == [["One, two", "Three"], ["Four", "Five, six"]]
    assert "below a title" in str(caught[0].message) and "BLEU, cost" in str(caught[1].message)


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\na;b\nA;B\nC;D\n",
        ",a,b\n0,A,B\n1,C,D\n",
        "a,b,\nA,B,\n\nC,D,\n",
        "id,a,b,notes\n1,A,B,Check\n,,,\nid,a,b,notes\n2,C,D,\n",
        " a , b \nA,B\nC,D",
        'a, b\nA, "B"\nC, D\n',
        "a,b\nA,B\nC,D\n```\n",
        "id,a,b,score\n,,,(%)\n1,A,B,1\n2,C,D,2\nTotal,,,3\n",
    ],
)
def test_spreadsheet_habits(read, write, texts, content):
    corpus = read(write("t.csv", content))
    assert (corpus.systems, texts(corpus)) == (("a", "b"), [["A", "B"], ["C", "D"]])


def test_empty_cells_stay_in_place(read, write, texts):
    write("t.csv", "a,b\nA,\n,\nC\r1,\n,\n")
    assert texts(read("t.csv", write("c", ["W", "X", "Y", "Z"]))) == [
        ["A", "", "W"],
        ["", "", "X"],
        ["C\r1", "", "Y"],
        ["", "", "Z"],
    ]


def test_columns_can_be_named(read, write):
    write("t.csv", "German,English,a,Who\nEins,One,Uno,Me\n")
    corpus = read("t.csv", source_column="german", reference_columns=("English",), ignore_columns=("Who",))
    assert (corpus.systems, [(s.source, s.references) for s in corpus]) == (("a",), [("Eins", ("One",))])
    with pytest.warns(ComboWarning, match="no column 'Germn'"):
        read("t.csv", source_column="Germn")


def test_a_table_without_a_header(read, write, texts):
    write("t.tsv", "Es regnet.\tIt rains.\nEs schneit.\tIt snows.\n")
    with pytest.raises(ComboError, match="--header"):
        read("t.tsv")
    assert texts(read("t.tsv", header=("source", "a"))) == [["It rains."], ["It snows."]]


def test_a_row_for_each_hypothesis(read, write):
    corpus = read(write("t.csv", "id;system;translation;score\n1;a;A;0,5\n2;a;C;1\n1;b;B;\n2;b;D;-2\n"))
    found = [[(h.system, h.text, h.score) for h in segment.hypotheses] for segment in corpus]
    assert found == [[("a", "A", 0.5), ("b", "B", None)], [("a", "C", 1), ("b", "D", -2)]]


def test_tables_are_lined_up_by_id(read, write, texts):
    write("a.csv", "id,a\nx,A\ny,C\n"), write("b.csv", "id,b\ny,D\nx,B\n"), write("c.csv", "id,c\nx,E\nz,F\n")
    assert texts(read("b.csv", "a.csv")) == [["A", "B"], ["C", "D"]]
    with pytest.raises(ComboError, match=r"c\.csv has segment 'z', but a\.csv does not"):
        read("a.csv", "c.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\nA,B\nOne, two,C\n", "line 3: 3 cells, but the header has 2"),
        ('a,b\nA,B\n"Open, and,C\nD,E\n', "line 3: a cell that opens with a quotation mark"),
        ("source,a\n", "has no segments"),
    ],
)
def test_broken_tables(read, write, content, message):
    with pytest.raises(ComboError, match=message):
        read(write("t.csv", content))


def test_a_short_row_is_reported(read, write):
    with pytest.warns(ComboWarning, match="line 3: fewer cells"):
        read(write("t.csv", "a,b\nA,B\nC\nD,E\n"))


def test_text_is_never_a_formula():
    stream = io.StringIO()
    RowWriter(stream, ",").write(["=1+1", "+a", "-b", "@c", " =d", "'=e", "'f", 'g"', -1.5, 2, None])
    assert stream.getvalue() == "'=1+1,'+a,'-b,'@c,' =d,''=e,'f,\"g\"\"\",-1.5,2,\n"
