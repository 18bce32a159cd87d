"""An option that has no effect draws one warning, in the words of the door. One that has an effect draws none."""

import re
import shlex
import warnings

import pytest

import combo
from combo import ComboWarning

IDLE = re.compile(
    "no effect|changes nothing|nothing is scored|no metric reads|only the last|reads no parses|aims at|does not say"
)
A = ["the house is small", "a dog runs home", "we like green tea", "it rains today", "she reads a book"] * 6
B = ["the home is small", "a dog is running", "we love green tea", "it is raining", "she reads one book"] * 6
SOURCE = [
    "das haus ist klein",
    "ein hund rennt",
    "wir mögen grünen tee",
    "es regnet heute",
    "sie liest was",
] * 6
TREES = [f"(S {' '.join(f'(X {word})' for word in line.split())})" for line in SOURCE]
ECHO = "--engine e=command:run=cat"
TRAIN = "train phrase -s src -t a --classes 0 -o model --rounds 0"
TUNE = "tune a b -o model --method select"
QE = "qe predict -s src -t a"


@pytest.fixture(autouse=True)
def _files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"a": A, "b": B, "ref": A, "src": SOURCE, "trees": TREES, "links": ["0-0"] * 30}
    files |= {"all/a": A, "all/b": B, "all/ref": A, "judged/a": ["1", "2"] * 15, "judged/b": ["2", "0"] * 15}
    files["t.tsv"] = ["de\tone\ttwo", *map("\t".join, zip(SOURCE, A, B, strict=True))]
    files["l.nbest"] = [f"{place} ||| {text} ||| F= 1 ||| -1" for place, text in enumerate(A)]
    files["l.plf"] = ["((('the',-1,1),('a',-2,1),),(('house',0,1),),)"]
    files["words.fst"] = ["0 1 the the 1", "1"]
    files["numbers.fst"] = ["0 1 1 1 1", "1"]
    files |= {"words.txt": ["<eps> 0", "the 1"], "one": ["the house"]}
    files["g.txt"] = ["[X] ||| haus ||| house ||| count=2", "[NP] ||| hund ||| dog ||| count=1"]
    for name, lines in files.items():
        write(name, lines)


@pytest.fixture
def idle(combo_cli):
    return lambda command: [
        line for line in combo_cli(*shlex.split(command)).err.split("\n") if IDLE.search(line)
    ]


@pytest.fixture
def lm(combo_cli):
    combo_cli("lm", "train", "a", "--order", 2, "-o", "lm.arpa")


def in_python(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ComboWarning)
        call(*arguments, **keywords)
    return [str(each.message) for each in caught if IDLE.search(str(each.message))]


@pytest.mark.parametrize(
    ("command", "option", "named"),
    [
        ("combine a b --method mbr", "-r ref", "against --reference"),
        ("combine a b", "--cache replies", "--cache has"),
        ("combine a b", "--no-cache", "--no-cache has"),
        (f"combine a -s src {ECHO} --no-cache", "--cache replies", "--cache has"),
        ("combine a b -s src", "--fail-on engine", "--fail-on engine has"),
        ("combine a", "--system-weight a=2", "--system-weight has"),
        ("combine a b --system-weight a=2", "--system-weight a=3", "--system-weight names a"),
        ("combine a b --format text", "--nbest 1", "--nbest has"),
        ("combine a", "--method mbr", "--method has"),
        ("combine a b", "-f length", "length has no weight"),
        ("combine a b", "-f consensus", "consensus is there already"),
        ("combine a b", "-f token_scores", "token_scores tells no hypotheses apart"),
        ("combine a b -r ref --selector oracle", "-f agreement", "agreement changes nothing"),
        (
            "combine a b",
            "--decoder confusion:voting=true,skeletons=2",
            "skeletons has",
        ),
        ("combine a b", "--method flexible:synchronize=length,threshold=0.9", "flexible: threshold has"),
        ("features a b -f length", "-f agreement:kind=plain,smoothing=0.3", "agreement: smoothing has"),
        ("combine a b", "--selector mbr:utility=bleu:tokenize=char", "tokenize= has"),
        ("combine a b", "--source-column x --ignore-column y", "--source-column and --ignore-column have"),
        ("combine a b", "--header x,y", "--header has"),
        ("combine a b", "--first-id 1", "--first-id has"),
        ("combine a b", "--lattice-nbest 5", "--lattice-nbest has"),
        ("combine l.plf", "--symbols words.txt", "--symbols has"),
        ("combine words.fst", "--symbols words.txt", "--symbols has"),
        ("combine a b", "--undo tokenization", "--undo tokenization has"),
        ("combine a b -s ref", "-s src", "-s/--source is given more than once"),
        ("combine a b -o x", "--output y", "-o/--output is given more than once"),
        ("convert l.plf --to slf", "--lattice-nbest 5", "--lattice-nbest has"),
        ("convert l.plf --to slf", "--undo bpe", "--undo has"),
        (f"translate src {ECHO}", "--source-column de", "--source-column has"),
        (f"translate src {ECHO}", "-j 2", "--jobs has"),
        ("evaluate a -r ref --metric chrf", "--tokenize char", "--tokenize has"),
        ("evaluate a -r ref --metric bleu:tokenize=none", "--tokenize char", "--tokenize has"),
        ("evaluate a -r ref --metric chrf", "-l zh", "--language has"),
        ("evaluate a -r ref", "--baseline a", "--baseline has"),
        ("evaluate a -r ref", "-s src", "reads --source"),
        ("features a -f length", "--system-weight a=2", "--system-weight has"),
        (f"{TUNE} -r ref", "--rounds 5", "--rounds has"),
        (f"{TUNE} -r ref", "--seed 5", "--seed has"),
        (f"{TUNE} -r ref --metric chrf", "--tokenize char", "--tokenize has"),
        (f"{TUNE} --scores judged", "-r ref", "not at --reference"),
        (
            TRAIN,
            "--tuner mira --nbest 5 --seed 1",
            "--tuner, --nbest and --seed have no effect with --rounds 0",
        ),
        (TRAIN, "--metric chrf", "--metric has"),
        (TRAIN, "--class-order 3", "--class-order has"),
        (TRAIN, "--source-trees trees", "--source-trees has"),
        (TRAIN, "-l en", "--target-language has"),
        (TRAIN, "--source-language de", "--source-language has"),
        (f"{TRAIN} --tokenized --alignments links", "--symmetrize union", "--symmetrize has"),
        ("align train -s src -t a -o model", "--target-language en", "--target-language has"),
        ("align train -s src -t a -o model --lowercase", "--keep-case", "--lowercase/--keep-case is given"),
        ("align symmetrize links links --method forward", "--swap-backward", "--swap-backward has"),
        ("lattice best l.plf", "--lm-states 5", "--lm-states has"),
        ("lattice best words.fst", "--symbols words.txt", "--symbols has"),
        ("lattice tune l.plf -r one --metric chrf", "--tokenize char", "--tokenize has"),
        ("grammar stats g.txt --json", "--top 3", "--top has"),
        ("grammar filter g.txt --text src", "--count count", "--count has"),
        ("grammar filter g.txt --text src", "--rounds 2 --tuner mira", "--tuner and --rounds have"),
        (
            "grammar coarsen g.txt --labels 1 --count count --keep X",
            "--keep VP",
            "--keep has no effect on VP,",
        ),
        (QE, "--level 0.5", "--level has"),
        (QE, "--source-trees trees --columns judged/a", "--columns and --source-trees have"),
        (QE, "--groups judged/a", "--groups has"),
        (f"{QE} --format text", "--worst 3", "--worst"),
        ("qe predict -i t.tsv -s de -t one", "--input-format text", "--input-format has"),
        ("qe evaluate -s src -t a --scores judged/a", "--post-edits b", "--post-edits has"),
    ],
)
def test_an_idle_option_draws_one_warning(idle, command, option, named):
    assert idle(command) == []
    (warning,) = idle(f"{command} {option}")
    assert warning.startswith("warning: ") and named in warning


@pytest.mark.parametrize(
    "command",
    [
        "combine a b -r ref --report r.html",
        "combine all -r all/ref",
        "combine a b -s src -s src --lattice-nbest 100",
        "combine a b --lm lm.arpa",
        "combine a b --lm lm.arpa --method confusion",
        "combine t.tsv a --source-column de",
        "combine l.nbest b --first-id 0",
        "combine l.plf one --lattice-nbest 2",
        "combine numbers.fst --symbols words.txt",
        "rerank l.plf --method mbr",
        f"combine a -s src {ECHO} --cache replies --fail-on engine",
        "evaluate a b -r ref --tokenize char --baseline b -l en",
        "evaluate a -r ref -s src --metric chrf -l en --report r.html",
        "lattice best l.plf --lm lm.arpa --lm-states 5",
        "tune a b -r ref -o model --method confusion --rounds 1 --tuner mira --seed 5 --tokenize char",
        f"{TRAIN} --dev-source src --dev-target a --metric meteor -l en",
        f"{QE} --threshold 0.5 --worst 3",
    ],
)
def test_an_option_that_counts_draws_none(idle, lm, command):
    assert idle(command) == []


def test_quiet_silences_them(combo_cli):
    assert not combo_cli("combine", "a", "b", "-q", "--no-cache", "-o", "x", "-o", "y", "-r", "ref").err


def test_a_model_keeps_its_language(idle):
    idle(f"{TUNE} -r ref -l en")
    assert idle("combine a b -m model -l EN") == []
    (warning,) = idle("combine a b -m model -l de")
    assert "--language has no effect" in warning and "tuned for en" in warning


def test_a_trained_engine_s_options(idle):
    idle(TRAIN)
    assert idle("translate src -m model --search stack=5") == []
    for option in ("--search n=5", "--source-trees trees", "--undo bpe", "--lattice-nbest 3", "--cache x"):
        (warning,) = idle(f"translate src -m model {option}")
        assert option.split()[0] in warning
    (warning,) = idle(
        "retune -m model --dev-source src --dev-target a -o new --rounds 0 --pseudo-reference b"
    )
    assert "--pseudo-reference has no effect with --rounds 0" in warning


def test_an_estimator_s_options(idle, write):
    write("src", [f"{line} {number}" for number, line in enumerate(SOURCE)])
    train = "qe train -s src -t a -o model --regressor linear"
    warned = idle(f"{train} --scores judged/a --seed 3 --subwords a")
    assert [each.split()[1] for each in warned] == ["--seed", "--subwords"]
    assert idle(f"{train} --post-edits b --seed 3") == []
    assert idle(f"{QE} -m model --level 0.5 --format tsv") == []
    (warning,) = idle(f"{QE} -m model --level 0.5")
    assert "--level has no effect in this format" in warning
    (warning,) = idle(f"{QE} -m model --threshold 0.5 --format tags")
    assert "--threshold has no effect" in warning


def test_python_hears_of_its_keywords():
    systems = {"a": A, "b": B}
    assert in_python(combo.combine, systems, cache=False) == [
        "cache= has no effect without engines= or judges=."
    ]
    (warning,) = in_python(combo.combine, systems, references=A, method="mbr")
    assert "against references= without report=" in warning
    (warning,) = in_python(combo.read, "a", first_id=1)
    assert warning.startswith("first_id= has no effect")
    (warning,) = in_python(combo.estimate, A, SOURCE, threshold=0.5)
    assert warning.startswith("threshold= has no effect")
    (warning,) = in_python(combo.convert, systems, to="jsonl", output="x", first=2)
    assert warning.startswith("first= has no effect")
    assert in_python(combo.combine, systems, cache=True, system_weights={}, features=[], jobs=None) == []


def test_another_s_plugin_may_read_the_references():
    class Peeking:
        def __call__(self, segment, features, weights):
            return [text == segment.references[0] for text in segment.texts]

    assert in_python(combo.combine, {"a": A, "b": B}, references=B, selector=Peeking()) == []


SETS = [
    'language = "en"',
    "[data]",
    'tune = { source = "src", target = "ref" }',
    'test = { source = "src", target = "a" }',
    "[files.a]",
    'path = { tune = "a", test = "all/a" }',
    "[files.b]",
    'path = { tune = "b", test = "all/b" }',
]


def test_a_pipeline_hears_of_its_keys(write):
    steps = ["[combine.best]", 'systems = ["a", "b"]', 'method = "mbr"', "rounds = 5"]
    steps += ["[combine.lone]", 'systems = "a"', "tune_on = false", 'selector = "mbr"']
    steps += [
        "[train.smt]",
        'method = "phrase"',
        'data = "tune"',
        "classes = 0",
        "rounds = 0",
        'tune_on = "tune"',
    ]
    steps += ["tuning_nbest = 5", "[evaluate.scores]", 'metrics = "chrf"']
    warned = in_python(combo.run, write("p.toml", SETS + steps))
    assert [re.sub(r".*p\.toml, | has no effect.*", "", each) for each in warned] == [
        "line 22: in [train.smt], tune_on",
        "in [combine.best], rounds",
        "in [train.smt], tuning_nbest",
        "in [combine.lone], selector",
    ]


def test_a_pipeline_names_what_no_step_reads(write):
    steps = ["[data.train]", 'source = "src"', 'target = "b"', 'source_trees = "trees"', "[lm.english]"]
    warned = in_python(
        combo.run, write("p.toml", SETS[:1] + SETS[4:5] + ['path = "a"'] + steps), dry_run=True
    )
    assert [re.search(r"line \d+", each)[0] for each in warned] == ["line 7", "line 2", "line 1"]
    assert "prune=True has no effect with dry_run=True." in in_python(
        combo.run, "p.toml", dry_run=True, prune=True
    )
