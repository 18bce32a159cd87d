"""The functions for the tools' commands give what those commands print."""

import math

import pytest

import combo

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def test_language_models(combo_cli, examples, tmp_path):
    text = examples / "corpus/train.en"
    summary = combo.lm.train(text, output=tmp_path / "lm.arpa", order=3, prune=[0, 0, 1])
    assert summary.sentences == len(text.read_text("utf-8").splitlines())
    assert combo_cli("lm", "train", text, "--order", 3, "--prune", "0,0,1").out == (
        tmp_path / "lm.arpa"
    ).read_text("utf-8")
    (whole,) = combo.lm.score(text, model="lm.arpa")
    lines = list(combo.lm.score(text, model="lm.arpa", lines=True))
    assert math.isclose(whole.log10, sum(line.log10 for line in lines))
    assert math.isclose(whole.perplexity, 10 ** (-whole.log10 / (whole.words + whole.lines)))


def test_counts(write, tmp_path):
    combo.lm.index(write("t.txt", ["a b a b", "a c"]), output=tmp_path / "index")
    assert list(combo.lm.count(write("q.txt", ["a", "a b", "b c"]), model=tmp_path / "index")) == [3, 2, 0]


def test_alignment(combo_cli, examples, write, tmp_path):
    sides = examples / "corpus/train.de", examples / "corpus/train.en"
    assert combo.align.train(*sides, output=tmp_path / "model", aligner="ibm1").aligner == "ibm1"
    printed = combo_cli("align", "apply", "-m", "model", "-s", sides[0], "-t", sides[1]).lines
    pairs = combo.align.apply(*sides, model="model")
    assert [" ".join(f"{i}-{j}" for i, j in pair.links) for pair in pairs] == printed
    accuracy = combo.align.evaluate(write("links", ["0-0 1-1"]), write("gold", ["0-0 1-2"]))
    assert (accuracy.precision, accuracy.recall, accuracy.aer) == (50, 50, 50)


def test_lattices(write, tmp_path):
    lattice = write("in.plf", ["((('a',-1,1),('b',-2,1),),(('c',0,1),),)"])
    assert list(combo.lattice.best(lattice)) == ["a c"]
    assert [each.texts for each in combo.lattice.nbest(lattice, nbest=5)] == [["a c", "b c"]]
    (found,) = combo.lattice.oracle(lattice, references=write("ref", ["b c"]))
    assert (found.path.text, found.edits, found.best_edits) == ("b c", 0, 1)
    combo.lattice.prune(lattice, beam=0.5, output=tmp_path / "small.plf")
    assert [each.texts for each in combo.lattice.nbest(tmp_path / "small.plf")] == [["a c"]]
    assert combo.lattice.draw(lattice, format="dot").startswith("digraph")


def test_grammars(write, tmp_path):
    rules = ["[X] ||| ein ||| a ||| 1", "[X] ||| hund ||| dog ||| 1", "[X] ||| ein [X,1] ||| a [X,1] ||| 1"]
    grammar = write("grammar", rules)
    assert combo.grammar.stats(grammar).ranks == {0: 2, 1: 1}
    combo.grammar.filter(grammar, text=write("text", ["hund"]), output=tmp_path / "small")
    assert [line.split(" ||| ")[1] for line in (tmp_path / "small").read_text().splitlines()] == ["hund"]


def test_convert_keeps_its_input(write, tmp_path):
    one, other = write("a.txt", ["x"]), write("b.txt", ["y"])
    combo.convert([one, other], to="csv", output=tmp_path / "both.csv")
    assert [each.texts for each in combo.read(tmp_path / "both.csv")] == [["x", "y"]]
    with pytest.raises(combo.ComboError, match="is also an input"):
        combo.convert(one, to="moses", output=one)
    assert one.read_text() == "x\n"
