import gzip
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combo.core.graph import Hypergraph
from combo.io.formats.corpus_reader import read_corpus
from combo.io.formats.detect import detect
from combo.io.lattices.lattice import Lattice
from combo.io.lattices.lattice_reader import read_lattices
from combo.io.lattices.lattice_writer import write_lattices
from combo.options.reading import ReadOptions

EXACT = ("plf", "plf-prob", "slf", "openfst", "kaldi")
HALF, QUARTER = math.log(0.5), math.log(0.25)
pytestmark = pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")


def paths(lattice, count=1000):
    return {each.text: each.score for each in lattice.graph.kbest(lattice.weights, count)}


def read(path, **options):
    return [paths(each) for each in read_lattices([path], ReadOptions(**options))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("((('a',-1,1),('b',-2,2),),(('*EPS*',0,1),('c',-.5,1)),)\n", [{"a": -1, "a c": -1.5, "b": -2}]),
        (
            "((('a',0.5,1),('b',0.25,1),),)\n()\n\n((('c',1.0,1),),)\n\n",
            [{"a": HALF, "b": QUARTER}, {"": 0}, {"": 0}, {"c": 0}],
        ),
        (r"""( ( ( "it's" , -1 ) , ('\'),(\\', -2, 1) ) )""", [{"it's": -1, "'),(\\": -2}]),
        (
            "((('a',-1,-2,1),('b c',{'x':-4},1),('d',-1,{'x':-4},1),('e',-inf,1)),)",
            [{"a": -3, "b c": -4, "d": -5}],
        ),
        (
            "a 0.5 *EPS* 0.25\n1 1.0 b 0\n\nc 1\n",
            [{"a 1": HALF, "1": QUARTER, "a b": HALF - 100, "b": QUARTER - 100}, {"c": 0}],
        ),
        ("a 0.5 0.5 b 0.25 0.5\nc 1 1\n", [{"a c": QUARTER, "b c": QUARTER + HALF}]),
        ("5 1 a 1.5\n5 1 <eps>\n1 0 b\n1 2\n0\n", [{"a b": -1.5, "b": 0, "a": -3.5, "": -2}]),
        ("0 1 x a\n1 2 y b\n\n2\n\n0 1 x c 2\n0 1 x d Infinity\n1\n", [{"a b": 0}, {"c": -2}]),
        ("0 1 a 2\n0 1 b 3\n1\n", [{"a": -2, "b": -3}]),
        ("0 1 7 3\n1 2 7 0\n2\n", [{"3": 0}]),
        (
            "17\n0 1 a 1,2,3_4\n1 2 b\n2 1,1,\n\nempty \n\nu3\n0 1 5 c 1,4\n1\n",
            [{"a b": -5}, {"": 0}, {"c": -5}],
        ),
        (
            "# words on nodes\nbase=10 lmscale=2 acscale=0.5 wdpenalty=-1\nNODES=4 LINKS=4\nI=0 W=!NULL\nI=3 W=<s>\n"
            'I=1 WORD="new york"\nI=2 W=gr\\303\\274n\nJ=0 START=3 END=1 acoustic=-2\nJ=1 S=3 E=2 l=-1\n'
            "J=2 S=1 E=0\nJ=3 S=2 E=0 a=-4\nVERSION=1.0\nbase=0\nN=2 L=1\nI=0 W='em\nJ=0 S=0 E=1 W=all l=0.5\n",
            [{"new york": -3 * math.log(10), "grün": -5 * math.log(10)}, {"'em all": HALF}],
        ),
    ],
)
def test_each_format_is_detected_and_read(write, text, expected):
    assert read(write("in", text)) == list(map(pytest.approx, expected))


def test_kaldi_numbers_become_words(examples):
    folder = examples / "lattices"
    found = read(folder / "door.kaldi", symbols=folder / "words.txt")
    expected = {
        "close the door": -828.2,
        "clothes the door": -822.6,
        "close adore": -827.9,
        "clothes adore": -822.3,
    }
    assert found == [pytest.approx(expected)]
    with pytest.warns(match="--symbols"):
        assert "2 5 4" in read(folder / "door.kaldi")[0]


def test_a_stated_dialect_overrides_the_guess(write):
    assert read(write("in", "((('a',0.5,1),),)"), input_format="plf") == [{"a": 0.5}]


@pytest.mark.parametrize(
    "text",
    [
        "(((a)))",
        "1 2 3\n4 5 6",
        "Chapter 1\nChapter 2",
        "10 20 people\n30",
        "x=1\nN=3",
        "It fell by 0.5",
        "1\n2\n3",
    ],
)
def test_text_is_not_taken_for_a_lattice(text):
    assert detect(text.split("\n"), "", "in") == "text"


words = st.text("ab'\"\\(),=#{é語\xa0", min_size=1, max_size=3)


@st.composite
def lattices(draw):
    size = draw(st.integers(0, 4))
    spans = [(node, node + 1) for node in range(size)]
    if size:
        spans += [
            (start, draw(st.integers(start + 1, size)))
            for start in draw(st.lists(st.integers(0, size - 1), max_size=4))
        ]
    arcs = [(*span, draw(st.lists(words, max_size=2))) for span in spans]
    features = [[draw(st.integers(-40, -1)) / 8, draw(st.integers(-9, 0))] for _ in arcs]
    return Lattice(Hypergraph.lattice(arcs, features, ["acoustic", "other"]), np.array([0.5, 2.0]))


@settings(max_examples=40)
@given(st.lists(lattices(), min_size=1, max_size=3))
def test_every_format_keeps_words_and_scores(tmp_path_factory, made):
    file = tmp_path_factory.getbasetemp() / "lattices"
    for format in EXACT:
        write_lattices(made, format, file)
        assert read(file, input_format=format) == [pytest.approx(paths(each)) for each in made]
    write_lattices(made, "cn", file)
    for network, lattice in zip(read_lattices([file], ReadOptions(input_format="cn")), made, strict=True):
        assert all(
            network.graph.oracle(network.weights, text.split(" ") if text else [])[1] == 0
            for text in paths(lattice)
        )


def test_a_network_made_from_a_lattice_has_its_posteriors(combo_cli, write):
    write("in", "((('a',0.75,1),('c',0.25,2),),(('b',1,1),),)")
    result = combo_cli("convert", "in", "--to", "cn")
    assert result.out == "a 0.75 c 0.25\nb 0.75 *EPS* 0.25\n\n"
    assert "adds paths" in result.err


def test_own_format_keeps_what_others_lose(combo_cli, examples):
    slf, kaldi = examples / "lattices/door.slf", examples / "lattices/door.kaldi"
    kept = combo_cli("convert", slf, "--to", "slf")
    assert not kept.err
    assert all(part in kept.out for part in ("UTTERANCE=door", "lmscale=10", "I=1\tt=0.41", "a=-302\tl=-6.5"))
    assert "times" in combo_cli("convert", slf, "--to", "plf").err
    assert "0\t1\t2\t4.1,310,1_1_4\n" in (out := combo_cli("convert", kaldi, "--to", "kaldi").out)
    assert "3\t4\t0\t0,40,\n" in out


def scored_arcs(lattice):
    scores = lattice.graph.scores(lattice.weights).round(6).tolist()
    return sorted(zip(lattice.graph.arcs(), scores, strict=True))


def test_public_files_read_and_round_trip(data, tmp_path):
    folder, copy = data / "lattice", tmp_path / "copy"
    files = [
        f for pattern in ("*/*.plf", "*/*.slf", "*/*.fst*", "*/*.cn", "*/*.lat") for f in folder.glob(pattern)
    ]
    assert len(files) == 9
    for file in files:
        whole = read_lattices([file], ReadOptions(symbols=folder / "kaldi/words.txt"))
        for format in {whole.format, "plf", "slf", "openfst", "kaldi"}:
            original = list(whole)[: None if format == whole.format else 30]
            write_lattices(original, format, copy)
            reread = read_lattices([copy])
            assert reread.format == format
            for one, other in zip(original, reread, strict=True):
                assert scored_arcs(one) == scored_arcs(other)


def test_one_public_lattice_in_two_formats_has_the_same_paths(data):
    folder = data / "lattice"
    (slf,) = read_lattices([folder / "slf/theanolm.slf"])
    (kaldi,) = read_lattices([folder / "kaldi/theanolm.lat"], ReadOptions(symbols=folder / "kaldi/words.txt"))
    assert paths(Lattice(slf.graph, np.array([1.0, 1, 0]))) == pytest.approx(paths(kaldi))


def test_a_lattice_is_a_system(combo_cli, examples, write):
    speech = examples / "lattices/speech.plf"
    packed = write("asr.plf.gz", gzip.compress(speech.read_text().replace("\n", "\r\n").encode("utf-16")))
    corpus = read_corpus([packed], options=ReadOptions(lattice_nbest=2))
    assert (corpus.systems, corpus.engine_features) == (("asr",), {"asr": ("lattice", "words")})
    assert list(corpus)[1].texts == ["please say your work", "please save your work"]
    transcript = examples / "lattices/transcript.txt"
    assert combo_cli("combine", speech, transcript).lines[1] == "please save your work"
    assert len(combo_cli("convert", speech, "--to", "moses", "--lattice-nbest", 3).lines) == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("()\n((('a',-1,1),),", "line 2: a bracket is not closed"),
        ("((('a',-1,0),),)", "whole number of nodes"),
        ("((('a',-1,3),),)", "leads to node 3"),
        ("((('a',-1,1),('b',nan,1),),)", "expected a number"),
        ("((('a',-1,1),('b',inf,1),),)", "infinitely good"),
        ("((('a',-1,1),),)+print('x')", "cannot read"),
        ("((('a',-1,1),),(),(('b',-1,1),),)", "no path"),
        ("0 1 a\n1 2 b\n2 1 c\n2\n", "line 1: the lattice has a cycle"),
        ("0 1 a\n1 0 b\n1\n", "cycle"),
        ("0 1 a\n1 2 b\n2 3 c\n", "no final state"),
        ("u\n0 1 a 1,2,\n1 x b 1,2,\n1\n", "line 3: expected a node's number"),
        ("N=2 L=2\nJ=0 S=0 E=1 W=a\n", "promises 2 links"),
        ("N=2 L=2\nJ=0 S=0 E=1 W=a\nJ=1 S=1 E=0 W=b\n", "cycle"),
        ("N=3 L=2\nJ=0 S=0 E=2 W=a\nJ=1 S=1 E=2 W=b\n", "2 nodes could be the start"),
        ("N=2 L=2000000\n", "limit of 1,000,000 arcs"),
        ("SUBLAT=x\nN=2 L=1\n", "sub-lattices"),
        ("a 0.5 b 0.5\n" * 5 + "c 0.5 d\n", "line 6: a word lacks"),
        ("just text\n", "does not look like a lattice"),
    ],
)
def test_faults_are_named_and_nothing_is_written(combo_cli, write, tmp_path, text, message):
    assert message in combo_cli("lattice", "best", write("in", text), "-o", "out", status=1).err
    assert not (tmp_path / "out").exists()


def test_a_lattice_past_the_limit_is_refused(combo_cli, examples, monkeypatch):
    monkeypatch.setattr("combo.io.lattices.lattice.MAX_LATTICE_EDGES", 10)
    assert (
        "line 3: a lattice passes"
        in combo_cli("lattice", "best", examples / "lattices/speech.plf", status=1).err
    )
