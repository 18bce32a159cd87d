import sys
from xml.etree import ElementTree

import pytest
import sacrebleu

import combo
from combo.base.tables import format_table
from helpers import noisy_engines


def cells(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[(cell.text or "").strip() for cell in row] for row in page.iter("tr")], "".join(page.itertext())


def test_columns_line_up_and_names_cannot_steer_the_terminal():
    rows = [["system", "BLEU"], ["百度", "9.5"], ["e\u0301", "10.5"], ["\x1b[2J", "1"], ["\u202e", "2"]]
    assert format_table(rows).split("\n") == [
        "system   BLEU",
        "百度      9.5",
        "e\u0301        10.5",
        "\\x1b[2J     1",
        "\\u202e      2",
    ]


def test_translations_are_a_list_a_table_and_a_frame():
    lines = [f"<script>alert({number})</script> & more" for number in range(25)]
    best = combo.combine({"<b>": lines}, source=["x"] * 25)
    assert isinstance(best, list)
    frame = best.to_pandas()
    assert list(frame.columns) == ["source", "text", "system", "confidence", "margin", "issues", "risk"]
    assert frame["text"].tolist() == lines
    rows, text = cells(best)
    assert (len(rows), rows[1][:3]) == (21, ["x", lines[0], "<b>"])
    assert "5 more rows" in text


def test_scores_models_and_features():
    systems, references = noisy_engines(100)
    bleu = sacrebleu.corpus_bleu(systems["e0"], [references]).score
    result = combo.evaluate(systems, references, metrics="bleu")
    row = result.to_pandas().set_index("system").loc["e0"]
    assert row["bleu_low"] < row["bleu"] == pytest.approx(bleu)
    model = combo.tune(systems, references, method="mbr")
    assert model.report.to_pandas().set_index("system")["score"]["e0"] == pytest.approx(bleu)
    for shown in (result, model):
        rows, text = cells(shown)
        assert dict(row[:2] for row in rows)["e0"].startswith(f"{bleu:.2f}")
        assert "tok:13a" in text
    frame = combo.features({"a": ["one two"], "b": ["one"]}, "length").to_pandas()
    assert frame[["system", "text"]].to_numpy().tolist() == [["a", "one two"], ["b", "one"]]
    assert frame["length.words"][0] > frame["length.words"][1]


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(combo.ComboError, match="pip install pandas"):
        combo.combine({"a": ["one"]}).to_pandas()
