import json

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.core.hypothesis import Hypothesis


@pytest.mark.parametrize(
    ("row", "source", "references", "hypotheses"),
    [
        ({"text": "A"}, None, (), [("f", "A")]),
        ({"id": 7, "translation": "A", "model": "m", "seconds": 0.2}, None, (), [("f", "A")]),
        ({"text": "S", "translation": "A"}, "S", (), [("f", "A")]),
        ({"src": "S", "mt": "A", "ref": "R"}, "S", ("R",), [("f", "A")]),
        ({"source": "S", "target": "A"}, "S", (), [("f", "A")]),
        ({"source": "S", "target": "R", "b": "B", "a": "A"}, "S", ("R",), [("a", "A"), ("b", "B")]),
        ({"a": ["A", "B"], "references": ["P", "Q"]}, None, ("P", "Q"), [("a", "A"), ("a", "B")]),
        ({"translations": {"a": "A", "b": "B"}}, None, (), [("a", "A"), ("b", "B")]),
        ({"translations": [{"text": "A"}]}, None, (), [("f", "A")]),
        (["A", "B"], None, (), [("f", "A"), ("f", "B")]),
    ],
)
def test_shapes(read, write, row, source, references, hypotheses):
    (segment,) = read(write("f", json.dumps(row) + "\n\n"))
    assert (segment.source, segment.references) == (source, references)
    assert [(each.system, each.text) for each in segment.hypotheses] == hypotheses


def test_a_combination_is_one_system(read, write):
    rows = [
        {"id": n, "source": "S", "text": "A", "system": system, "confidence": 0.8, "margin": 0.1}
        for n, system in enumerate(["deepl", "google"])
    ]
    corpus = read(write("best.jsonl", [json.dumps(row) for row in rows]))
    assert [(s.id, s.source, s.hypotheses) for s in corpus] == [(None, "S", [Hypothesis("A", "best")])] * 2
    nbest = [{"text": "A", "system": "deepl", "score": 2}, {"text": "B", "system": "google", "score": 1}]
    corpus = read(write("best.jsonl", [json.dumps(row | {"nbest": nbest}) for row in rows]))
    assert [s.hypotheses for s in corpus] == [
        [Hypothesis("A", "best", 0, 2), Hypothesis("B", "best", 1, 1)]
    ] * 2


def test_missing_and_null_translations_are_empty(read, write, texts):
    write("f.jsonl", ['{"a": "A", "b": null}', '{"b": "B"}', '{"a": [], "b": NaN}', '{"a": 12, "b": "C"}'])
    assert texts(read("f.jsonl")) == [["A", ""], ["", "B"], ["", ""], ["12", "C"]]


def test_an_object_for_each_hypothesis(read, write, texts):
    rows = [{"id": id, "system": system, "text": f"{system}{id}"} for system in "AB" for id in (0, 1)]
    assert texts(read(write("f.jsonl", list(map(json.dumps, rows))))) == [["A0", "B0"], ["A1", "B1"]]


def test_repeated_ids_are_a_list_unless_the_sources_differ(read, write, texts):
    with pytest.warns(ComboWarning, match="repeats its ids"):
        assert texts(read(write("f", ['{"id": 1, "text": "A"}', '{"id": 1, "text": "B"}']))) == [["A", "B"]]
    write("f", ['{"id": 1, "source": "S", "text": "A"}', '{"id": 1, "source": "T", "text": "B"}'])
    assert texts(read("f")) == [["A"], ["B"]]


def test_ids_out_of_order(read, write, texts):
    write("a.jsonl", ['{"id": 1, "text": "C"}', '{"id": 0, "text": "A"}'])
    write("b.jsonl", ['{"id": 0, "text": "B"}', '{"id": 1, "text": "D"}'])
    assert texts(read("a.jsonl", "b.jsonl")) == [["A", "B"], ["C", "D"]]
    with pytest.warns(ComboWarning, match="ids of a.jsonl are out of order"):
        read("a.jsonl", source=write("s", ["One", "Two"]))


def test_texts_left_out_are_reported(read, write):
    with pytest.warns(ComboWarning, match="'text' is read as the translation, and deepl left out"):
        read(write("f.jsonl", '{"text": "A", "deepl": "B"}'))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"text": "cut', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ('{"text": "\\ud83d"}', "half a character"),
        ('{"text": [["A"]]}', "'text' should be text"),
        ('{"text": {"text": "A", "score": "high"}}', "'score' should be a number"),
        ('{"text": {"text": "A", "alignment": [1]}}', "pair of positions"),
        (json.dumps({"text": "A" * 100_001}), "limit of 100,000"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_lines(read, write, line, message):
    with pytest.raises(ComboError, match=f"f.jsonl, (line|segment) 2: .*{message}"):
        read(write("f.jsonl", ['{"text": "A"}', line]))
