"""One declaration serves the command line, Python and pipelines, and each hears of it in its own words."""

import inspect

import pytest

import combo
from combo import ComboError, ComboWarning
from combo.options.declaring import options_of
from combo.options.reading import ReadOptions
from combo.options.training import Train
from combo.options.wording import as_keys, as_keywords
from public_surface import commands

FUNCTIONS = {
    "qe train": "train_estimator",
    "qe predict": "estimate",
    "qe evaluate": "evaluate_estimator",
    "qe calibrate": "calibrate_estimator",
    "qe filter": "filter_pairs",
}


def test_every_command_has_a_function():
    leaves = [name.removeprefix("combo ") for name, each in commands() if not hasattr(each, "commands")]
    assert len(leaves) > 35
    for name in leaves:
        function = combo
        for word in FUNCTIONS.get(name, name).split():
            function = getattr(function, word)
        assert inspect.isfunction(function), name


def test_an_error_names_the_option_as_it_was_written(combo_cli, write, examples):
    engines, reference = examples / "tune/engines", examples / "tune/reference.txt"
    refused = combo_cli("tune", engines, "-r", reference, "-o", "model", "--rounds", 0, status=1)
    assert refused.err == "error: --rounds must be at least 1, not 0.\n"
    with pytest.raises(ComboError, match=r"^rounds= must be at least 1, not 0\.$"):
        combo.tune({"a": ["x"]}, ["x"], rounds=0)
    pipeline = write("p.toml", ["[train.smt]", 'method = "phrase"', "tuning_nbest = 1"])
    with pytest.raises(
        ComboError, match=r"line 3: in \[train\.smt\], tuning_nbest must be at least 2, not 1\.$"
    ):
        combo.run(pipeline)


def test_a_remedy_names_the_keyword(write):
    with pytest.raises(ComboError, match=r"Give them with references= or scores=;"):
        combo.tune({"a": ["x"]})
    with pytest.raises(ComboError, match='encoding="cp1252"'):
        combo.read(write("a.txt", "Die Straße ist größer als früher.\n".encode("cp1252")))


def test_a_warning_names_the_keyword(write):
    with pytest.warns(ComboWarning, match='undo="bpe"'):
        combo.read(write("a.txt", ["the hou@@ se is sm@@ all"] * 20))


def test_a_result_that_comes_later_keeps_the_wording(write):
    links = write("forward", ["0-0 0-1 1-2"]), write("backward", ["0-0"])
    merged = combo.align.symmetrize(*links, method="union")
    assert list(map(sorted, merged)) == [[(0, 0), (0, 1), (1, 2)]]
    model = write("lm.arpa", "")
    combo.lm.train(write("t.txt", ["a b c"] * 9), output=model, order=2, tokenized=True)
    late = combo.lm.score(write("bad.txt", ["a b", "a" * 200_000]), model=model, lines=True)
    with pytest.raises(ComboError, match="line 2"):
        list(late)


@pytest.mark.parametrize(
    ("message", "in_python", "in_toml"),
    [
        ("Add --tokenized.", "Add tokenized=True.", "Add tokenized = true."),
        ("Try --no-split-compounds", "Try split_compounds=False", "Try split_compounds = false"),
        ("use --reorder classes.", 'use reorder="classes".', 'use reorder = "classes".'),
        ("Try --first 30 or more", "Try first=30 or more", "Try first = 30 or more"),
        (
            "--aligner needs -s and -t.",
            "aligners= needs source= and target=.",
            "aligners needs source and target.",
        ),
        *(
            (same, same, same)
            for same in ["not '--first'", "`combo x --first`", "a/--first", "--firstly", "-x"]
        ),
    ],
)
def test_flags_are_put_in_each_door_s_words(message, in_python, in_toml):
    options = options_of(Train).values()
    assert (as_keywords(options, message), as_keys(options, message)) == (in_python, in_toml)


@pytest.mark.parametrize("written", [["bpe,tokenisation"], ["BPE", "tokenization"], "bpe, Tokenisation"])
def test_undo_has_the_same_spellings_everywhere(written):
    assert ReadOptions(undo=written).undo == ("bpe", "tokenization")


def test_qe_takes_a_repeated_undo(combo_cli, write):
    write("source.txt", ["Das Haus ist klein."])
    write("mt.txt", ["The hou@@ se is small ."])
    undo = ("--undo", "bpe", "--undo", "tokenisation")
    (row,) = combo_cli("qe", "predict", "-s", "source.txt", "-t", "mt.txt", *undo, "--format", "jsonl").lines
    assert '"The house is small."' in row


def test_a_wrong_call_names_the_function():
    with pytest.raises(TypeError, match=r"^tune\(\): .*'round'"):
        combo.tune(round=1)
    with pytest.raises(ComboError, match="seed= must be at least 0, not 'x'"):
        combo.tune(seed="x")


def test_help_lists_the_keywords():
    assert "rounds: The most times to decode." in combo.tune.__doc__
    assert "--" not in combo.train.__doc__
