"""References that are missing, blank or of a test suite."""

import json
from pathlib import Path

import pytest
import sacrebleu

SAMPLES = Path(__file__).parent / "samples"
BLANK = SAMPLES / "blank-references"
METRICS = {"bleu": sacrebleu.BLEU, "chrf": sacrebleu.CHRF, "ter": sacrebleu.TER}


@pytest.fixture
def evaluate(combo_cli):
    def call(*arguments):
        outcome = combo_cli("evaluate", *arguments, "--json", "-j", 1)
        return json.loads(outcome.out), outcome.err

    return call


def assert_as_sacrebleu(result, system, texts, references):
    for name, kind in METRICS.items():
        metric = kind()
        assert result["scores"][system][name]["score"] == pytest.approx(
            metric.corpus_score(texts, references).score
        )
        assert result["signatures"][name] == str(metric.get_signature())


def test_a_test_suite_is_translated_but_not_scored(combo_cli, evaluate):
    result, notes = evaluate(SAMPLES / "wmt-xml/suite.xml")
    assert result["scores"]["mt"]["bleu"]["score"] == pytest.approx(100)
    assert "left out 1 of the 2 segments" in notes
    assert "on 1 segment." in combo_cli("evaluate", SAMPLES / "wmt-xml/suite.xml", "-j", 1).out
    assert len(combo_cli("combine", SAMPLES / "wmt-xml/suite.xml", "-j", 1).lines) == 2


@pytest.mark.parametrize("undo", [[], ["--undo", "bpe"]])
def test_a_test_suite_with_references(evaluate, write, undo):
    text = (SAMPLES / "wmt-xml/suite.xml").read_text("utf-8")
    reference = '<ref translator="A"><seg id="1">Ein Kö@@ ter pennt dort.</seg></ref>'
    write("t.xml", text.replace('testsuite="probe">', f'testsuite="probe">{reference}'))
    assert evaluate("t.xml", *undo)[0]["segments"] == 1


@pytest.mark.parametrize("more", [[], ["Der Hund schläft."]])
def test_plain_text_with_or_without_the_test_suites(evaluate, write, more):
    result, _ = evaluate(
        write("a", ["Das Haus ist klein und alt.", *more]), "-r", SAMPLES / "wmt-xml/suite.xml"
    )
    assert result["scores"]["a"]["bleu"]["score"] == pytest.approx(100)


def test_a_reference_file_without_the_test_suites(evaluate, write):
    write("r.xml", '<dataset><doc id="d1"><ref><seg id="1">Das Haus ist klein.</seg></ref></doc></dataset>')
    assert evaluate(SAMPLES / "wmt-xml/suite.xml", "-r", "r.xml")[0]["segments"] == 1


@pytest.mark.parametrize("empty", ["", '<ref translator="B"><seg id="1"/></ref>'])
def test_a_partial_reference(evaluate, write, empty):
    text = (SAMPLES / "wmt-xml/partial.xml").read_text("utf-8")
    result, _ = evaluate(write("t.xml", text.replace('"d2" origlang="en">', f'"d2">{empty}')))
    assert round(result["scores"]["mt"]["bleu"]["score"], 2) == 55.80
    first = ["Das Haus ist klein und sehr alt.", "Der Hund schläft heute im Garten hinter dem alten Haus."]
    second = ["Das Haus ist winzig und sehr alt.", None]
    assert_as_sacrebleu(result, "mt", [first[0], "Der Hund schläft heute"], [first, second])


def test_blank_references_count_as_in_sacrebleu_unless_skipped(evaluate):
    files = BLANK / "engines", "-r", BLANK / "reviewed.txt"
    result, notes = evaluate(*files)
    texts, references = (
        path.read_text("utf-8").splitlines()
        for path in (next(BLANK.glob("engines/a*")), BLANK / "reviewed.txt")
    )
    assert_as_sacrebleu(result, "a", texts, [references])
    assert "blank in 40 of the 60" in notes and "--skip-blank-references" in notes
    result, _ = evaluate(*files, "--skip-blank-references")
    assert (result["segments"], result["scores"]["a"]["bleu"]["score"]) == (20, pytest.approx(100))


def test_one_blank_reference_of_two(evaluate, write):
    texts = ["Кот спит на старом диване.", "Дождь идёт"]
    first, second = [texts[0], "Дождь идёт с самого раннего утра."], ["Кошка спит на диване.", ""]
    files = write("a", texts), "-r", write("r1", first), "-r", write("r2", second)
    assert_as_sacrebleu(evaluate(*files)[0], "a", texts, [first, second])
    assert_as_sacrebleu(
        evaluate(*files, "--skip-blank-references")[0], "a", texts, [first, [second[0], None]]
    )


def test_a_blank_line_in_every_file_draws_no_warning(evaluate, write):
    assert evaluate(write("a", ["One", "", "Two"]), "-r", "a")[1] == ""


def test_tuning_leaves_blank_references_out(combo_cli):
    files = BLANK / "engines", "-r", BLANK / "reviewed.txt"
    outcome = combo_cli("tune", *files, "--method", "select", "-o", "model", "-j", 1)
    assert "left out 40 of the 60 segments" in outcome.err
    assert outcome.lines[1].split()[:2] == ["a", "100.00"]
