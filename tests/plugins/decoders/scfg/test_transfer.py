"""Models from rules that users write, and the commands that show them."""

import json
import math

import pytest

SENTENCE = "der Arzt hat eine alte Rechnung gelesen ."


@pytest.fixture
def german(examples):
    return examples / "grammars" / "german.xfer"


def test_rules_build_pieces_and_the_fewest_win(combo_cli, german, write):
    source = write("in", [SENTENCE, "gelesen Zoë den Brief"])
    lines = combo_cli(
        "translate", "-m", german, source, "--format", "jsonl", "--search", "derivations=true"
    ).lines
    whole, broken = (json.loads(line)["hypotheses"][0] for line in lines)
    assert (whole["text"], broken["text"]) == ("the doctor has read a old invoice .", "read Zoë the letter")
    assert [each["features"]["fragments"] for each in (whole, broken)] == [1, 3]
    assert whole["features"]["score"] == pytest.approx(math.log(0.8 * 0.6))
    assert broken["derivation"] == (
        "(S{0-4} (PART::VBN{0-1} read) (X{1-2} Zoë) (NP::NP{2-4} (DET::DET{2-3} the) (N::N{3-4} letter)))"
    )


def test_a_language_model_chooses_words_and_swaps_pieces(combo_cli, german, examples, write):
    combo_cli("lm", "train", examples / "corpus" / "train.en", "-o", "lm.arpa")
    source = write("in", [SENTENCE, "der Arzt has den Brief geöffnet ."])
    command = ["translate", "-m", german, source, "--weight", "lm=2", "--search"]
    swapped = ["the doctor has read an old invoice .", "the doctor has opened the letter ."]
    assert combo_cli(*command, "lm=lm.arpa").lines == swapped
    assert combo_cli(*command, "lm=lm.arpa,reorder=0").lines[1] == "the doctor has the letter opened ."


def test_a_model_is_trained_from_rules_exported_and_extended(combo_cli, german, examples, write):
    corpus = ["-s", examples / "corpus" / "train.de", "-t", examples / "corpus" / "train.en"]
    options = [*corpus, "--rounds", 0, "--classes", 0, "-j", 1]
    source = write("in", ["Der Arzt hat den Brief gelesen.", "Zoë"])
    expected = ["The doctor has read the letter.", "Zoë"]
    combo_cli("train", f"transfer:grammar={german}", *options, "-o", "own")
    assert combo_cli("translate", "-m", "own", source).lines == expected
    combo_cli("grammar", "convert", "own", "--to", "cdec", "-o", "rules.gz")
    combo_cli("train", "transfer:grammar=rules.gz", *options, "-o", "again")
    lists = [combo_cli("translate", "-m", model, source, "--nbest", 20).out for model in ("own", "again")]
    assert lists[0] == lists[1]
    write("names.xfer", ['N::N |: ["Zoë"] -> ["Zoe"]'])
    assert combo_cli("translate", "-m", "own", source, "--search", "grammar=names.xfer").lines[1] == "Zoe"


def test_the_derivation_is_drawn(combo_cli, german):
    draw = ["grammar", "draw", "-m", german, "eine Rechnung"]
    assert combo_cli(*draw, "--format", "brackets", "--rank", 2).lines == [
        "(S{0-2} (NP::NP{0-2} (DET::DET{0-1} a) (N::N{1-2} calculation)))"
    ]
    assert combo_cli(*draw).out.startswith("<svg")
    assert "found only" in combo_cli(*draw, "--rank", 99, status=1).err


@pytest.mark.parametrize(
    "option, message",
    [("pop_limit=0", "at least 1"), ("beam=-1", "at least 0"), ("table_limit=9999999999", "at most")],
)
def test_bad_options(combo_cli, german, write, option, message):
    assert (
        message in combo_cli("translate", "-m", german, write("in", ["a"]), "--search", option, status=1).err
    )


def test_an_empty_grammar_is_pointed_out(combo_cli, write):
    done = combo_cli("translate", "-m", write("RULES.XFER", ""), write("in", ["ein Haus"]), "-j", 1)
    assert done.lines == ["ein Haus"] and "RULES.XFER holds no rules" in done.err
