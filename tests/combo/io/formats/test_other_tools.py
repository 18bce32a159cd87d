"""What MetricX, fairseq, kenlm and legacy editors write. The sentences were written for the project."""

import gzip
import json
import math
from pathlib import Path

import pytest

import combo

SAMPLES = Path(__file__).parent / "samples"
METRICX = SAMPLES / "metricx"


@pytest.mark.parametrize("name", ["x23.jsonl", "x24.jsonl"])
@pytest.mark.parametrize("source", [[], ["-s", METRICX / "src.txt"]])
def test_metricx_without_a_source(combo_cli, name, source):
    files = METRICX / "a.txt", METRICX / "b.txt", *source, "-j", 1
    outcome = combo_cli("combine", *files, "-f", f"scores:path={METRICX / name},weight=-1")
    assert (outcome.lines, outcome.err) == (["The house is small."], "")
    outcome = combo_cli("combine", *files, "-f", f"scores:path={METRICX / name}")
    assert outcome.lines == ["The mouse is small."] and "lower is better" in outcome.err


def test_a_record_with_the_source_comes_before_the_mean_of_those_without(write):
    rows = [
        {"mt": "Да", "score": 1},
        {"src": None, "mt": "Да", "score": 3},
        {"src": "Yes", "mt": "Да", "score": 7},
    ]
    spec = f"scores:path={write('s', list(map(json.dumps, rows)))}"
    found = combo.features({"a": ["Да", "Да"]}, spec, ["Yes", "Yeah"])
    assert [row.features["scores.value"] for row in found] == [7, 2]


def test_fairseq_scores_are_to_base_2(combo_cli, write):
    path = SAMPLES / "fairseq/fairseq.out"
    (row,) = combo.features(combo.read(path), "token_scores")
    assert row.features["token_scores.probability"] == pytest.approx(0.5)
    assert math.exp(row.hypothesis.score) == pytest.approx(0.5)
    assert combo_cli("convert", path, "--to", "fairseq").out == path.read_text("utf-8").replace(".0", "")
    write(
        "a",
        json.dumps({"hypotheses": [{"text": "A", "score": math.log(0.25), "token_scores": [math.log(0.5)]}]}),
    )
    assert combo_cli("convert", "a", "--to", "fairseq").lines == ["H-0\t-2\tA", "D-0\t-2\tA", "P-0\t-1"]


@pytest.mark.parametrize(
    ("name", "line", "words"),
    [
        ("positive", 19, ["positive log probability 1e-7", "build_binary -i"]),
        ("spaces", 7, ["tabs, not spaces"]),
        ("no_context", 19, ["context of every 3-gram should appear as a 2-gram"]),
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_kenlm_names_the_cause(combo_cli, write, name, line, words, packed):
    content = (SAMPLES / f"arpa/{name}.arpa").read_bytes()
    write("m", gzip.compress(b"A title\n" + content) if packed else content)
    message = combo_cli("lm", "score", write("text", "a"), "-m", "m", status=1).err
    assert all(each in message for each in [f"m, line {line + packed}:", *words])


def test_any_other_cause_is_given_in_kenlms_words(combo_cli, write):
    write(
        "m", (SAMPLES / "arpa/positive.arpa").read_text("utf-8").replace("1e-7\t<s> a b", "-1\t<s> a zebra")
    )
    message = combo_cli("lm", "score", write("text", "a"), "-m", "m", status=1).err
    assert "zebra" in message and "::" not in message


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((text, "cp1252") for text in ("Grüße", "Öl", "Größe ändern", "Die Fähre fährt über den Fluß.")),
        ("Où est l’été ? Déjà vu", "cp1252"),
        ("It’s “fine” – really", "cp1252"),
        ("Das Café in São Paulo wäre schön, señor", "cp1252"),
        ("Přívoz odplouvá v sedm, říká průvodčí.", "cp1250"),
        ("Proszę zamknąć okno, bo już późno.", "cp1250"),
        ("Yarın sabah işe gideceğim.", "cp1254"),
        ("Паром отходит в семь часов утра.", "cp1251"),
        ("博物館は月曜日と祝日は休館です。", "cp932"),
        ("アプリケーションのインストールをキャンセル", "cp932"),
    ],
)
def test_the_hint_names_the_code_page(combo_cli, write, text, encoding):
    message = combo_cli("convert", write("a", text.encode(encoding)), "--to", "text", status=1).err
    assert f"(perhaps --encoding {encoding})" in message


def test_a_model_that_learned_from_scores_to_base_2_gives_what_it_gave(tmp_path):
    """The release 0e73677 tuned it on these scores. A Moses list's numbers are never converted."""
    frozen = SAMPLES.parent / "frozen"
    rows = [line[2:].split("\t") for line in (frozen / "list.fairseq").read_text("utf-8").splitlines()]
    (tmp_path / "list").write_text("".join(f"{id} ||| {text} |||  ||| {score}\n" for id, score, text in rows))
    margins = [each.margin for each in combo.rerank(combo.read(tmp_path / "list"), model=frozen / "model")]
    combo.load(frozen / "model").save(tmp_path / "saved")
    for model in (frozen / "model", tmp_path / "saved"):
        results = combo.rerank(combo.read(frozen / "list.fairseq"), model=model)
        assert [each.margin for each in results] == margins
