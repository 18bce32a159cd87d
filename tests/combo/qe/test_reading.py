import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo import ComboError
from combo.io.fields import Field
from combo.qe.dataset_reader import Inputs, read_dataset


@pytest.fixture
def read(write):
    """The rows of two segments, with further files given by their lines."""

    def call(columns=(), name="own", **fields):
        files = {key: str(write(key, lines)) for key, lines in fields.items()}
        own = [str(write(name, columns))] if columns else []
        data = read_dataset(
            Inputs(None, str(write("s", ["a", "b"])), str(write("t", ["x y", "z"])), columns=own), **files
        )
        return list(data.rows(data.job()))

    return call


@given(st.lists(st.floats(-1e20, 0) | st.none(), max_size=6))
def test_numbers_read_back(values):
    cells = list(enumerate("" if value is None else repr(value) for value in values))
    assert list(Field("f", lambda: cells).numbers()) == values
    known = [value for value in values if value is not None]
    assert list(Field("f", lambda: [(1, str(known))]).log_probabilities()) == [known]


@pytest.mark.parametrize(
    ("lines", "labels"),
    [(["1,5", "−2,125"], [1.5, -2.125]), (["NA", " 3 ", "", ""], [None, 3]), (["1e2", ""], [100, None])],
)
def test_labels(read, lines, labels):
    assert [row.label for row in read(label=lines)] == labels


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("own", ["1.5\t2\t", "3\t\t"]),
        ("own", ["1,5 2", "3 nan"]),
        ("own", ["1,5;2", "3;"]),
        ("own.csv", ["1.5,2", "3,"]),
        ("own.csv", ["comet;metricx", "1,5;2", "3;NA"]),
    ],
)
def test_columns(read, name, lines):
    first, second = (list(row.columns.values()) for row in read(lines, name))
    assert first == [1.5, 2]
    assert second == pytest.approx([3, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"label": ["1"]}, "label has 1 line, but there are 2 translations"),
        ({"label": ["1", "good"]}, "label, line 2: 'good' is not a number"),
        ({"label": ["1", "inf"]}, "line 2: 'inf' is not a number"),
        ({"label": ["1,250", "900"]}, "thousands or decimals"),
        ({"token_scores": ["0.9 0.8", "0.5"]}, "line 1: token scores must be log-probabilities"),
        ({"token_scores": ["-1 -1", "-1"], "subwords": ["x @@ y", "z"]}, "3 subwords, but 2 token scores"),
        ({"tags": ["OK FINE", "OK"]}, "'FINE' is not a tag"),
        ({"columns": ["1 2", "3"]}, "line 2: 1 values, but other lines have 2"),
    ],
)
def test_faults_are_named(read, files, message):
    with pytest.raises(ComboError, match=message):
        read(**files)


def test_a_table_gives_columns_by_usual_name_or_by_option(write):
    path = str(write("t.csv", ["Original,MT,rival,DA,size", '"a\nb","x, y",r,70,1', "c,z,s,,2", ",,,,"]))
    data = read_dataset(Inputs(path, others=["rival"], columns=["size"]), label="da")
    rows = [
        (row.source, row.hypothesis.text, row.label, row.columns, len(row.segment))
        for row in data.rows(data.job())
    ]
    assert rows == [("a\nb", "x, y", 70, {"size": 1}, 2), ("c", "z", None, {"size": 2}, 2)]
    with pytest.raises(ComboError, match=r"neither a file nor a column of .*: Original, MT"):
        read_dataset(Inputs(path), label="score")


def test_mlqe_with_its_bare_quotes(data):
    dataset = read_dataset(Inputs(str(data / "qe/mlqe-en-zh/da/dev.enzh.df.short.tsv")), label="z_mean")
    lines = (data / "qe/mlqe-en-zh/da/dev.enzh.df.short.tsv").read_text("utf-8").split("\n")[1:-1]
    expected = [(cells[1], cells[2], float(cells[6])) for line in lines for cells in [line.split("\t")]]
    assert [(row.source, row.hypothesis.text, row.label) for row in dataset.rows(dataset.job())] == expected
