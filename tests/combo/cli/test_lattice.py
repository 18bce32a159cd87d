import re
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest
import sacrebleu

from combo.core.metrics import metric_named
from combo.io.lattices.lattice_reader import read_lattices
from combo.smt.lattices.mert import Surface

BEST = ["the rain leaves to day", "please say your work", "the museum is oh pen on sundays"]


@pytest.fixture
def speech(examples):
    return examples / "lattices/speech.plf"


@pytest.fixture
def transcript(examples):
    return examples / "lattices/transcript.txt"


def test_best_and_nbest(combo_cli, speech):
    assert combo_cli("lattice", "best", speech).lines == BEST
    rows = [line.split(" ||| ") for line in combo_cli("lattice", "nbest", speech, "-n", 999).lines]
    assert [row[0] for row in rows] == ["0"] * 24 + ["1"] * 8 + ["2"] * 16
    assert rows[25][1] == "please save your work"
    assert [float(number) for number in (*rows[25][2].split()[1::2], rows[25][3])] == pytest.approx(
        [-1.3, 4, -1.3]
    )


def test_weights_replace_only_those_named(combo_cli, examples, write):
    door = examples / "lattices/door.slf"
    assert combo_cli("lattice", "nbest", door, "-n", 1).out.endswith("||| -908\n")  # -820 - 10 * 8.2 - 2 * 3
    assert combo_cli("lattice", "best", door, "--weights", write("w", "language 1")).lines == [
        "clothes adore"
    ]
    assert combo_cli("lattice", "best", door, "--weights", "w", "--weight", "words=1").lines == [
        "clothes the door"
    ]
    assert (
        "Did you mean 'acoustic'" in combo_cli("lattice", "best", door, "--weight", "acustic=1", status=1).err
    )


def test_a_folder_is_read_in_order(combo_cli, write):
    write("in/2.slf", "N=2 L=1\nJ=0 S=0 E=1 W=two\n")
    write("in/1.slf", "N=2 L=1\nJ=0 S=0 E=1 W=one\n")
    assert combo_cli("lattice", "best", "in").lines == ["one", "two"]


def test_oracle(combo_cli, speech, transcript, write):
    other = write("other", ["a train lives", "", "museum is open on some days"])
    result = combo_cli("lattice", "oracle", speech, "-r", transcript)
    assert result.out == transcript.read_text()
    assert "14 words: oracle 0.00% (0 edits), best path 42.86% (6 edits)" in result.err
    assert combo_cli("lattice", "oracle", speech, "-r", other).lines[0] == "a train lives today"
    assert combo_cli("lattice", "oracle", speech, "-r", other, "-r", transcript).out == result.out
    assert "has 1 segments" in combo_cli("lattice", "oracle", speech, "-r", write("short", "a"), status=1).err


def test_prune(combo_cli, speech):
    second = "((('please',0,1),),(('save',-0.8,1),('say',-0.6,1),),(('your',-0.3,1),),(('work',-0.2,1),),)"
    for setting in (("--beam", 0.5), ("--posterior", 0.3), ("--edges", 5)):
        assert combo_cli("lattice", "prune", speech, *setting).lines[1] == second
    combo_cli("lattice", "prune", speech, "--beam", 0, "--to", "slf", "-o", "one")
    assert [line.split(" ||| ")[1] for line in combo_cli("lattice", "nbest", "one").lines] == BEST


def test_tuned_weights_are_read_back(combo_cli, speech, transcript):
    report = combo_cli("lattice", "tune", speech, "-r", transcript, "-o", "weights").err
    tuned = combo_cli("lattice", "best", speech, "--weights", "weights").lines
    before, after = (
        sacrebleu.corpus_bleu(each, [transcript.read_text().splitlines()]).score for each in (BEST, tuned)
    )
    assert after > before
    assert f"{before:.2f} before, {after:.2f} after" in report
    assert combo_cli("rerank", speech, "--weights", "weights").lines == tuned


def test_the_line_search_sees_what_decoding_gives(speech, transcript):
    graphs = [each.graph for each in read_lattices([speech])]
    surface = Surface(
        graphs,
        [[line] for line in transcript.read_text().splitlines()],
        ["words", "lattice"],
        metric_named("bleu"),
    )
    for weights, direction in np.random.default_rng(0).normal(size=(10, 2, 2)):
        steps, scores = surface.line_search(weights, direction)
        assert scores == pytest.approx([surface.evaluate(weights + step * direction) for step in steps])


def test_a_language_model_mends_the_paths(combo_cli, speech, transcript):
    combo_cli("lm", "train", transcript, "--order", 3, "-o", "lm.arpa")
    assert combo_cli("lattice", "best", speech, "--lm", "lm.arpa").out == transcript.read_text()
    assert combo_cli("lattice", "best", speech, "--lm", "lm.arpa", "--weight", "lm=0").lines == BEST
    for format in ("plf", "slf", "kaldi"):
        combo_cli("lattice", "prune", speech, "--lm", "lm.arpa", "--beam", 3, "--to", format, "-o", "small")
        assert combo_cli("lattice", "best", "small").out == transcript.read_text()
    assert " lm2= " in combo_cli("lattice", "nbest", speech, "--lm", "lm.arpa", "--lm", "lm.arpa").out


def test_drawings_keep_text_as_text(combo_cli, write):
    write("in", r"""((('<script>&amp;',0.75,1),('"];\\""" + "\x01',0.25,1),),(('*EPS*',1,1),),)")
    picture = ElementTree.fromstring(combo_cli("lattice", "draw", "in").out)
    labels = [(text.text, text[0].text[1:]) for text in picture.iterfind("{*}text")]
    assert labels == [("<script>&amp;", "0.75"), ('"];\\\ufffd', "0.25"), ("ε", "1.00")]
    dot = combo_cli("lattice", "draw", "in", "--format", "dot").out
    assert re.findall(r'label="((?:[^"\\]|\\.)*)"', dot) == [
        "<script>&amp;amp; 0.75",
        '\\"];\\\\\ufffd 0.25',
        "ε 1.00",
    ]
    assert "has 1" in combo_cli("lattice", "draw", "in", "--segment", 2, status=1).err


def test_no_two_labels_overlap(combo_cli, speech):
    picture = ElementTree.fromstring(combo_cli("lattice", "draw", speech, "--segment", 3).out)
    places = [(float(text.get("x")), float(text.get("y"))) for text in picture.iterfind("{*}text")]
    assert len(places) == 12
    assert sum(x == u and abs(y - v) < 20 for (x, y), (u, v) in product(places, repeat=2)) == len(places)
