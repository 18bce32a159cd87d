"""What the functions take in memory, and what they say of an argument that they cannot take."""

import inspect
import json
from dataclasses import dataclass

import pytest

import combo
from combo import ComboError

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

TEXTS = ["the house is small", "a dog runs"]
SYSTEMS = {"a": ["one two x y", "three four x y"] * 5, "b": ["x y five six", "x y seven eight"] * 5}
HALVES = ["one two five six", "three four seven eight"] * 5


@dataclass
class Half:
    splices = True
    columns = ("half.new",)
    weights = {"half.new": 1.0}

    def __call__(self, segment, weights):
        first, second = (text.split() for text in sorted(segment.texts[:2]))
        return [combo.Hypothesis(" ".join(first[:2] + second[2:]), features={"half.new": 1.0})]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", [Half(), Half])
def test_a_decoder_as_the_method(method):
    assert list(map(str, combo.combine(SYSTEMS, method=method))) == HALVES
    model = combo.tune(SYSTEMS, HALVES, method=method)
    assert model.method == "Half"
    assert list(map(str, combo.combine(SYSTEMS, model=model))) == HALVES


def test_a_class_path_as_the_method(combo_cli, write, monkeypatch, tmp_path):
    write("halving.py", f"from dataclasses import dataclass\nimport combo\n{inspect.getsource(Half)}")
    monkeypatch.syspath_prepend(tmp_path)
    files = [write(name, lines) for name, lines in SYSTEMS.items()]
    assert combo_cli("combine", *files, "--method", "halving:Half").lines == HALVES
    tune = ("tune", *files, "-r", write("ref", HALVES), "--method", "halving:Half", "-o", "model")
    assert "cannot be saved" in combo_cli(*tune, status=1).err


@pytest.mark.parametrize("method", [object(), 5, ["mbr"], "mbr:scale=2"])
def test_what_is_no_method(method):
    with pytest.raises(ComboError, match="method"):
        combo.combine(SYSTEMS, method=method)


def test_convert_takes_what_combine_takes(write, tmp_path):
    def converted(systems, **more):
        combo.convert(systems, to="tsv", output="out.tsv", **more)
        return (tmp_path / "out.tsv").read_text()

    files = [write("a.txt", ["x", "y"]), write("b.txt", ["z", "w"])]
    source = write("source.txt", ["s", "t"])
    table = "id\tsource\ta\tb\n0\ts\tx\tz\n1\tt\ty\tw\n"
    assert converted(files, source=source) == table
    assert converted(combo.read(*files, source=source)) == table
    assert converted(combo.read(*files), source=["s", "t"]) == table
    assert converted({"a": ["x", "y"], "b": ["z", "w"]}, source=["s", "t"]) == table
    combo.convert(combo.combine({"a": ["x", "y"]}), to="text", output="best.txt")
    assert (tmp_path / "best.txt").read_text() == "x\ny\n"


def test_convert_spares_the_files_that_were_read(write):
    path = write("a.jsonl", [json.dumps({"source": "s", "translation": "x"})])
    before = path.read_text()
    with pytest.raises(ComboError, match="also an input"):
        combo.convert(combo.read(path), to="text", output=path)
    assert path.read_text() == before


@pytest.mark.parametrize(
    "call",
    [
        lambda: combo.align.train(TEXTS, TEXTS, output="x"),
        lambda: combo.align.apply(TEXTS, TEXTS, model="x"),
        lambda: combo.align.symmetrize([[(0, 0)]], [[(0, 0)]]),
        lambda: combo.align.evaluate(["0-0"], ["0-0"]),
        lambda: combo.lm.train(TEXTS, output="x"),
        lambda: combo.lm.train(iter(["房子很小", "狗在跑"]), output="x"),
        lambda: combo.lm.train([text.split() for text in TEXTS], output="x"),
        lambda: combo.lm.score(TEXTS[:1], model="x"),
        lambda: combo.lm.interpolate("x", dev=TEXTS, output="y"),
        lambda: combo.lattice.best([object()]),
        lambda: combo.grammar.stats(["[X] ||| a ||| b"]),
        lambda: combo.grammar.select(TEXTS, TEXTS, known=TEXTS),
        lambda: combo.filter_pairs(TEXTS, TEXTS),
        lambda: combo.read(TEXTS),
        lambda: combo.convert(TEXTS, to="jsonl"),
        lambda: combo.convert("a.txt", source=[1], to="jsonl"),
        lambda: combo.convert(SYSTEMS, to="plf"),
        lambda: combo.translate(TEXTS, model="x", source_trees=["(S a)", "(S b)"]),
        lambda: combo.combine(SYSTEMS, model={}),
        lambda: combo.combine(SYSTEMS, report=True),
        lambda: combo.load({}),
        lambda: combo.run({"data": {}}),
    ],
)
def test_only_files_will_do(call):
    with pytest.raises(ComboError, match=r"takes (only files|.*paths? of)|only files of"):
        call()


def test_a_summary_names_the_keyword(write, combo_cli):
    files = write("de", ["Ein Haus.", ""]), write("en", ["A house.", "A dog."])
    assert 'dropped="FILE" lists' in combo.filter_pairs(*files, output="kept")
    assert 'dropped="FILE" lists' in combo.grammar.select(*files, known=files[0], output="kept")
    assert "--dropped FILE lists" in combo_cli("qe", "filter", "-s", files[0], "-t", files[1]).err


def test_an_estimator_learns_the_same_from_lists_as_from_files(write, combo_cli):
    source = [f"Haus{place // 2} brennt" for place in range(60)]
    texts = [f"house{place // 2} {'burns' if place % 2 else 'is hot'}" for place in range(60)]
    inputs = {
        "scores": [1 + place % 2 for place in range(60)],
        "post_edits": [f"house{place // 2} burns" for place in range(60)],
        "groups": [place // 2 for place in range(60)],
        "subwords": [f"ho@@ {text[2:]}" for text in texts],
        "token_scores": [" ".join(["-0.5"] * (len(text.split()) + 1)) for text in texts],
        "source_trees": ["(S (NP {}) (VP {}))".format(*each.split()) for each in source],
        "source_parses": [
            "1\t{}\t_\tN\t_\t_\t2\tnsubj\t_\t_\n2\t{}\t_\tV\t_\t_\t0\troot\t_\t_\n".format(*each.split())
            for each in source
        ],
    }
    flags = [
        part for name, own in inputs.items() for part in (f"--{name.replace('_', '-')}", write(name, own))
    ]
    files = ("-s", write("source", source), "-t", write("mt", texts))
    combo_cli("qe", "train", *files, *flags, "--kind", "rank", "--regressor", "linear", "-o", "model")
    estimator = combo.train_estimator(texts, source, **inputs, kind="rank", regressors="linear")
    assert {"subwords", "trees", "parses"} <= set(estimator.evidence)
    assert estimator.summary == combo.Estimator.load("model").summary
    assert "--" not in str(estimator.summary).partition("more input")[2].replace("---", "")

    del inputs["scores"], inputs["post_edits"]
    scores = [each.score for each in combo.estimate(texts, source, estimator, **inputs)]
    inputs |= {"source_trees": "source_trees", "subwords": [each.split() for each in inputs["subwords"]]}
    assert [each.score for each in combo.estimate(texts, source, "model", **inputs)] == pytest.approx(scores)


@pytest.mark.parametrize(
    ("trees", "message"),
    [
        (["(S a)"], "source_trees has 1 entries"),
        (["(S a)", "(S (NP b)"], r"source_trees\[1\]"),
        (["(S a)\n(S b)", None], r"source_trees\[0\] holds 2 parses"),
    ],
)
def test_faulty_trees(trees, message):
    with pytest.raises(ComboError, match=message):
        combo.estimate(TEXTS, TEXTS, source_trees=trees)
