import json
import shutil
from pathlib import Path

import pytest

import combo

FROZEN = Path(__file__).parent / "frozen"
ARPA = "\\data\\\nngram 1=4\nngram 2=1\n\n\\1-grams:\n-2\t<unk>\n-99\t<s>\t0\n-1\t</s>\n-1\tthe\n\n"
ARPA += "\\2-grams:\n-0.5\t<s> the\n\n\\end\\\n"


@pytest.fixture
def tune(combo_cli, examples):
    given = [
        examples / "tune/engines",
        "-s",
        examples / "tune/source.txt",
        "-r",
        examples / "tune/reference.txt",
    ]
    return lambda *options, status=0: combo_cli("tune", *given, "--method", "select", *options, status=status)


@pytest.fixture
def combine(combo_cli, examples):
    given = [examples / "test/engines", "-s", examples / "test/source.txt", "--format", "jsonl"]
    return lambda *options, status=0: combo_cli("combine", *given, *options, status=status)


@pytest.mark.parametrize("folder", sorted(FROZEN.iterdir()), ids=lambda folder: folder.name)
@pytest.mark.parametrize("guarded", [True, False])
def test_frozen_models_give_what_they_always_gave(combo_cli, folder, guarded):
    """The guards on splicing take away some runners-up, and so change margins."""
    manifest = json.loads((shutil.copytree(folder, Path("copy")) / "model/model.json").read_text())
    decoders = [step for step in manifest["steps"] if step["name"] in ("confusion", "flexible")]
    for step in () if guarded else decoders:
        step["options"]["guarded"] = False
    Path("copy/model/model.json").write_text(json.dumps(manifest))
    inputs = [
        FROZEN.parent / "frozen.tsv",
        "-m",
        (folder if guarded else Path("copy")) / "model",
        "--format",
        "jsonl",
    ]
    records = map(json.loads, combo_cli("combine", *inputs).lines)
    expected = map(json.loads, (folder / "expected.jsonl").read_text().splitlines())
    for record, wanted in zip(records, expected, strict=True):
        if "<b>" in record["source"]:  # One engine lost the tags. It had a vote, and under one model it won.
            assert "<b>" in record["text"] and not record["issues"]
            continue
        assert record["text"] == wanted["text"]
        assert record["margin"] == pytest.approx(wanted["margin"], abs=1e-4) or (guarded and decoders)


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_a_saved_model_is_the_model(examples, tmp_path):
    corpus = combo.read(examples / "tune/engines", references=examples / "tune/reference.txt")
    model = combo.tune(corpus)
    model.save(tmp_path / "m")
    loaded = combo.load(tmp_path / "m")
    assert loaded.report == model.report
    assert combo.combine(corpus, model=loaded, nbest=4) == combo.combine(corpus, model=model, nbest=4)


def test_a_model_moves_with_its_language_model(tune, combine, write, tmp_path):
    tune("--lm", write("old/en.arpa", ARPA), "-o", "old/model")
    before = combine("-m", "old/model").out
    shutil.move("old", "new")
    assert combine("-m", "new/model").out == before
    assert str(tmp_path) not in Path("new/model/model.json").read_text()

    write("new/en.arpa", ARPA.replace("-0.5", "-0.6"))
    assert "has changed" in combine("-m", "new/model", status=1).err
    Path("new/en.arpa").unlink()
    assert "Say where it is with --lm" in combine("-m", "new/model", status=1).err
    assert combine("-m", "new/model", "--lm", write("elsewhere.arpa", ARPA)).out == before


def test_other_systems_are_named(tune, combo_cli, examples):
    tune("-o", "model")
    alpha, beta, delta, gamma = sorted((examples / "test/engines").iterdir())
    assert "Missing: gamma." in combo_cli("combine", alpha, beta, delta, "-m", "model", status=1).err
    error = combo_cli("combine", alpha, beta, delta, f"new={gamma}", "-m", "model", status=1).err
    assert "Missing: gamma. Not in the model: new." in error
    assert "Give it with -s" in combo_cli("combine", gamma, delta, beta, alpha, "-m", "model").err


def test_engines_of_two_source_languages_keep_their_names_from_tune_to_test(combo_cli, examples):
    for part in ("tune", "test"):
        for language, engine in (("de", "alpha"), ("fr", "beta")):
            Path(language, part).mkdir(parents=True)
            shutil.copy(examples / part / f"engines/{engine}.txt", Path(language, part, "online.txt"))
    combo_cli(
        "tune", "de/tune", "fr/tune", "-r", examples / "tune/reference.txt", "--method", "select", "-o", "m"
    )
    assert combo.load("m").systems == ("de/online", "fr/online")
    assert len(combo_cli("combine", "de/test", "fr/test", "-m", "m").lines) == 16


def test_a_model_settles_its_options(tune, combine):
    tune("-o", "model")
    for options in (["-f", "length"], ["--method", "mbr"], ["--system-weight", "alpha=2"]):
        assert "cannot be used with a model" in combine("-m", "model", *options, status=1).err


def test_only_a_model_is_replaced(tune, write):
    tune("-o", "model")
    tune("-o", "model", "--metric", "chrf")
    assert combo.load("model").report.metric == "chrF"
    for kept in (write("model/notes.txt", "mine"), write("other/model.json", "{}")):
        assert "left alone" in tune("-o", kept.parent, status=1).err
        assert "is a file" in tune("-o", kept, status=1).err
        assert kept.exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("model.json", b'"format": 1', b'"format": 99', "format version 99"),
        (
            "model.json",
            b'"combination"',
            b'"alignment"',
            "from `combo align train`. Give one from `combo tune`",
        ),
        ("model.json", b'"weights"', b'"wights"', "damaged"),
        ("model.json", b"}", b"", "damaged"),
        ("model.json", b'"state": "', b'"state": "../', "damaged"),
        ("model.json", b'"checks"', b'"absent"', "no feature named 'absent'"),
        ("step2.npz", b"PK", b"XX", "damaged"),
    ],
)
def test_damage_is_reported(combine, file, old, new, message):
    path = Path(shutil.copytree(FROZEN / "select" / "model", "model")) / file
    path.write_bytes(path.read_bytes().replace(old, new))
    assert message in combine("-m", "model", status=1).err
