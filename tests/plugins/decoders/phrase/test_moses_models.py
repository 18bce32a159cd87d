"""Moses's models, against what Moses made of them and against sums worked out by hand."""

import gzip
import math
import re

import pytest

from combo.io.formats.nbest_features import FeatureParser
from combo.smt.source import Source
from combo_plugins.decoders.phrase.decoder import Phrase
from combo_plugins.decoders.phrase.moses import tables as moses_tables

INI = """# written for the project
[mapping]
0 T 0
[distortion-limit]
3
[feature]
UnknownWordPenalty
WordPenalty
Distortion
PhraseDictionaryMemory name=TM num-features=1 path=table input-factor=0 output-factor=0
KENLM name=LM factor=0 path=lm.arpa order=2
[weight]
WordPenalty0= -1
Distortion0= 0.1
TM= 1
LM= 1
"""
OLD_INI = """[ttable-file]
0 0 0 1 table
[lmodel-file]
8 0 2 lm.arpa
[weight-d]
0.1
[weight-l]
1
[weight-t]
1
[weight-w]
-1
"""
TABLE = [
    "maison ||| house ||| 0.5 ||| 0-0",
    "maison ||| home ||| 0.25 ||| 0-0",
    "bleue ||| blue ||| 1 ||| 0-0",
]
ARPA = [
    *("\\data\\", "ngram 1=6", "ngram 2=1", "", "\\1-grams:", "-3\t<unk>", "-99\t<s>", "-1\t</s>"),
    *("-2\thouse", "-2\thome", "-2\tblue", "", "\\2-grams:", "-0.5\tblue house", "", "\\end\\"),
]
LN10 = math.log(10)


@pytest.fixture
def moses(write, combo_cli):
    """Translates with the small model above, or with a variation of it."""
    write("model/lm.arpa", ARPA), write("model/table", TABLE)

    def translate(ini=INI, text="maison bleue\n", *options, status=0):
        arguments = (
            "-m",
            write("model/moses.ini", ini),
            write("input", text),
            "--nbest",
            9,
            "-j",
            1,
            *options,
        )
        outcome = combo_cli("translate", *arguments, status=status)
        return outcome.err if status else nbest(outcome.lines)[0]

    return translate


def nbest(lines):
    """For each segment, each text's features, with the total among them."""
    lists = {}
    for number, text, features, total, *_ in (line.split("|||") for line in lines):
        lists.setdefault(int(number), {})[text.strip()] = {**FeatureParser()(features), "total": float(total)}
    return lists


def with_feature(line, weights, ini=INI):
    return ini.replace("[weight]\n", f"{line}\n[weight]\n{weights}\n")


def test_features_have_moses_names_and_signs(moses):
    found = moses()
    assert list(found) == ["blue house", "house blue", "home blue", "blue home"]
    total = 2 - 0.3 + math.log(0.5) - 3.5 * LN10
    expected = {"WordPenalty0": -2, "Distortion0": -3, "TM": math.log(0.5), "LM": -3.5 * LN10, "total": total}
    assert found["blue house"] == pytest.approx(expected)
    assert moses(INI, "Zoé\n")["Zoé"]["total"] == pytest.approx(1 - 100 - 4 * LN10)


def test_the_old_format_means_the_same(moses):
    assert [each["total"] for each in moses(OLD_INI).values()] == [each["total"] for each in moses().values()]


@pytest.mark.parametrize(
    ("ini", "options", "text", "expected"),
    [
        (INI.replace("\n3\n", "\n1\n"), (), "maison bleue", ["house blue", "home blue"]),
        (INI, ("--search", "distortion_limit=0"), "maison bleue", ["house blue", "home blue"]),
        (INI.replace("name=TM", "name=TM table-limit=1"), (), "maison", ["house"]),
        (INI, ("--search", "table_limit=1"), "maison", ["house"]),
        (INI + "[drop-unknown]\n", (), "Zoé bleue", ["blue"]),
        (INI + "[input-factors]\n0\n1\n", (), "bleue|ADJ", ["blue"]),
        (INI + "[search-algorithm]\n1\n[cube-pruning-pop-limit]\n1\n", (), "maison", ["house"]),
        (INI + "[stack]\n1\n[early-distortion-cost]\n1\n", (), "maison bleue", ["house blue", "home blue"]),
    ],
)
def test_settings_take_effect(moses, ini, options, text, expected):
    assert list(moses(ini, f"{text}\n", *options)) == expected


def test_a_phrase_may_come_from_either_table(moses, write):
    write("model/more.gz", gzip.compress(b"maison ||| blue ||| 0\n"))
    ini = with_feature("PhraseDictionaryMemory name=More num-features=1 path=more", "More= 1")
    found = moses(ini.replace("0 T 0", "0 T 0\n1 T 1"), "maison\n")
    assert {text: each["More"] for text, each in found.items()} == {"house": 0, "home": 0, "blue": -100}


@pytest.mark.parametrize(
    ("kind", "used"),
    [
        # The first phrase is a jump to the right, and the second a swap. Each pair is (column, phrase).
        ("wbe-msd-bidirectional-fe-allff", [(2, 0), (1, 1), (4, 0)]),
        ("phrase-mslr-bidirectional-fe", [(3, 0), (1, 1), (5, 0)]),
        ("monotonicity-bidirectional-f", [(1, 0), (1, 1), (3, 0)]),
        ("leftright-backward-fe", [(0, 0), (1, 1)]),
        ("msd-forward-fe", [(1, 0)]),
    ],
)
def test_reordering_types(moses, write, kind, used):
    size = (4 if "mslr" in kind else 3 if "msd" in kind else 2) * (1 + ("bidi" in kind))
    chances = [[(1 + column + 10 * phrase) / 100 for column in range(size)] for phrase in range(2)]
    keys = ["bleue", "maison"] if kind.endswith("-f") else ["bleue ||| blue", "maison ||| house"]
    write(
        "model/turns",
        [f"{key} ||| {' '.join(map(str, row))}" for key, row in zip(keys, chances, strict=True)],
    )
    found = moses(with_feature(f"LexicalReordering name=R type={kind} path=turns", "R=" + " 0" * size))
    expected = [
        sum(math.log(chances[phrase][at]) for at, phrase in used if at == column) for column in range(size)
    ]
    assert [found["blue house"][f"R_{column}"] for column in range(size)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (1, "maison 0.5\nbleue 0.2 *EPS* 0.8\n\n"),
        (2, "((('maison',0.5,1),('maison',0.4,2),),(('bleue',0.2,1),),)\n"),
    ],
)
def test_lattices_and_confusion_networks(moses, kind, text):
    ini = with_feature("InputFeature name=I num-features=2 num-input-features=1 real-word-count=1", "I= 1 0")
    found = moses(f"{ini}[inputtype]\n{kind}\n", text)
    assert [found["house"]["I_0"], found["house"]["I_1"]] == pytest.approx([math.log(0.4), -1])
    assert [found["blue house"]["I_0"], found["blue house"]["I_1"]] == pytest.approx([math.log(0.1), -2])
    assert "Set num-input-features" in moses(
        INI, text, "--input-format", ["cn", "plf-prob"][kind - 1], status=1
    )


@pytest.mark.parametrize(
    ("ini", "message"),
    [
        (INI + "[xml-input]\nexclusive\n", r"line 17: \[xml-input\] is not supported"),
        (INI + "[search-algorithm]\n3\n", r"\[search-algorithm\] 3 is not supported"),
        (INI + "[inputtype]\n3\n", r"\[inputtype\] 3 is not supported"),
        (INI + "[inputtype]\n2\n", "need an InputFeature"),
        (INI + "[stack]\nmany\n", r"\[stack\] needs a whole number"),
        (INI + "[distortion-limit]\n4\n", "takes one value"),
        (INI + "[input-factors]\n0\n1\n", r"have the 2 factors .* house\|NN\.$"),
        (INI + "Other0= 1\n", "Other0 has a weight, but is not in"),
        (INI + "LM= 1\n", "LM has its weights twice"),
        (INI.replace("TM= 1", "TM= 1 2"), "TM needs 1 weight but has 2"),
        (INI.replace("TM= 1", "TM= nan"), "needs a finite number"),
        (INI.replace("KENLM", "IRSTLM"), "line 11: the feature IRSTLM is not supported. Write KENLM"),
        (INI.replace("Memory", "Compact"), "PhraseDictionaryCompact is not supported"),
        (INI.replace("order=2", "order=2 sparse=1"), "KENLM sparse=1 is not supported"),
        (INI.replace("order=2", "order"), "as key=value"),
        (INI.replace("output-factor=0", "output-factor=0,1"), "output-factor=0,1 is not supported"),
        (INI.replace("0 T 0", "0 T 0\n0 G 0"), r"\[mapping\] 0 G 0 is not supported"),
        (INI.replace("0 T 0", "0 T 1"), "no phrase table 1"),
        (INI.replace("path=table", "path=absent"), "line 10: there is no file absent"),
        (INI.replace("path=table", ""), "needs path="),
        (with_feature("OpSequenceModel path=table", ""), "the feature OpSequenceModel is not supported"),
        (with_feature("LexicalReordering type=hier-mslr-fe path=table", ""), "hier-mslr-fe is not supported"),
        (OLD_INI + "[generation-file]\n0 1 2 table\n", r"\[generation-file\] is not supported"),
        (OLD_INI + "0.5\n", r"\[weight-w\] has more weights"),
        (OLD_INI.replace("0 0 0 1", "0 0 0 2"), r"\[weight-t\] has too few weights"),
        (OLD_INI.replace("0 0 0 1", "0 0 1"), r"line 2: expected 'type"),
        ("6\n" + INI, "before any"),
        ("", "names no phrase table"),
    ],
)
def test_a_bad_or_unsupported_setting_is_named(moses, ini, message):
    assert re.search(message, moses(ini, status=1))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("maison ||| house", "expected 'source ||| target ||| scores'"),
        (" ||| house ||| 1", "expected 'source"),
        ("maison ||| house ||| 0.5 0.5", "2 scores stand where the moses.ini expects 1"),
        ("maison ||| house ||| -0.5", "not their logs"),
        ("maison ||| house ||| inf", "cannot read the scores"),
        ("maison ||| house ||| 1 ||| 0-1", "do not fit"),
        ("maison ||| house ||| 1 ||| (0)", "do not fit"),
        ("maison [X] ||| house [X] ||| 1", "hierarchical rule is not supported"),
        ("maison ||| \x1fX ||| 1", "control character"),
        ("maison " * 300 + "||| house ||| 1", "more than 250 words"),
    ],
)
def test_a_bad_table_line_is_named(moses, write, line, message):
    write("model/table", [*TABLE, line])
    error = moses(status=1)
    assert "table, line 4: " in error and message in error


def test_a_table_is_compiled_once_and_again_when_it_changes(moses, write, tmp_path, monkeypatch):
    monkeypatch.setenv("COMBO_CACHE", str(tmp_path / "cache"))
    first = moses()
    with monkeypatch.context() as patch:
        patch.delattr(moses_tables, "_rules")
        assert moses() == first
    (compiled,) = (tmp_path / "cache" / "tables").iterdir()
    compiled.unlink(), compiled.write_bytes(b"damaged")
    assert moses() == first
    write("model/table", TABLE[1:])
    assert list(moses()) == ["home blue", "blue home"]


@pytest.fixture
def case(data, monkeypatch):
    """The folder of one of Moses's regression tests, and what its truth file says."""

    def named(name):
        folder = data / "interop" / "moses" / "tests" / f"phrase.{name}"
        monkeypatch.setenv("TEST_PATH", str(folder))
        monkeypatch.setenv("MODEL_PATH", str(folder.parents[1] / "models"))
        lines = (folder / "truth" / "results.txt").read_text().splitlines()
        return folder, [
            (key.strip(), value.split("|||")) for key, _, value in (line.partition("=") for line in lines)
        ]

    return named


@pytest.mark.parametrize(
    "name", ["early-distortion-cost.kenlm", "lattice-distortion", "lexicalized-reordering"]
)
def test_regression_cases(case, combo_cli, name):
    folder, truth = case(name)
    command = ("translate", "-m", folder / "moses.ini", folder / "to-translate.txt", "-j", 1, "--nbest")
    outcome = combo_cli(*command, 1)
    assert ("[n-best-list]" in outcome.err) == (name != "lexicalized-reordering")
    best = [next(iter(found.items())) for found in nbest(outcome.lines).values()]
    assert [text for text, _ in best] == [
        fields[-1].strip() for key, fields in truth if re.fullmatch(r"TRANSLATION_\d+", key)
    ]
    totals = [float(fields[0]) for key, fields in truth if key.startswith("SCORE")]
    assert [features["total"] for _, features in best] == pytest.approx(totals, abs=2e-3)
    # Moses lists a text once for each derivation, and the first is the one that a distinct list has.
    listed = {
        (int(key.split("_")[1]), fields[0].strip()): fields[1]
        for key, fields in truth[::-1]
        if "NBEST" in key
    }
    # Its lists also hold what fell out of the beam only after it was made.
    lists = nbest(combo_cli(*command, 100, "--search", "beam=100").lines) if listed else {}
    for (number, text), features in listed.items():
        ours = lists[number][text]
        assert ours == pytest.approx({**FeatureParser()(features), "total": ours["total"]}, abs=1e-3)


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_the_weights_of_the_old_format(case):
    folder, truth = case("show-weights.lex-reorder.oldformat")
    stated = " ".join(fields[0] for key, fields in truth if key.startswith("WEIGHT") and "=" in fields[0])
    assert Phrase(folder / "moses.ini").translator().weights == {
        **FeatureParser()(stated),
        "UnknownWordPenalty0": 1,
    }


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_the_irstlm_case_is_refused_and_its_links_hold_with_kenlm(case, combo_cli, write):
    folder, truth = case("nbest-with-alignment")
    text = folder / "to-translate.txt"
    assert "IRSTLM is not supported" in combo_cli("translate", "-m", folder / "moses.ini", text, status=1).err
    # The same model, with the </s> that kenlm needs.
    model = folder.parent / "phrase.early-distortion-cost.kenlm" / "mini.irstlm.en.3g.lm"
    ini = re.sub(r"path=\S+\.lm", f"path={model}", (folder / "moses.ini").read_text()).replace(
        "IRSTLM", "KENLM"
    )
    translator = Phrase(write("moses.ini", ini)).translator()
    found = translator.search(Source.of(text.read_text().split()), translator.weights, 50)
    links = {each.text: {f"{i}-{j}" for i, j in each.alignment} for each in found}
    listed = [fields for key, fields in truth if "NBEST" in key]
    assert [links[fields[0].strip()] for fields in listed] == [set(fields[-1].split()) for fields in listed]


def test_a_real_model_translates_as_in_moses(data, combo_cli):
    folder = data / "interop" / "moses-de-en"
    arguments = (folder / "moses.ini", folder / "source.de", "--first", 100, "--nbest", 1, "-j", 1)
    ours = nbest(combo_cli("translate", "-m", *arguments).lines)
    theirs = nbest((folder / "1best.scores").read_text().splitlines())
    same = [(ours[n][text], theirs[n][text]) for n in ours for text in ours[n] if text in theirs[n]]
    assert len(same) >= 95
    for found, expected in same:
        assert found == pytest.approx(expected, abs=1e-3)
