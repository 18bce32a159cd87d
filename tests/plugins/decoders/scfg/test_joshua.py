"""Joshua's configurations, against its recorded output and against scores worked out by hand."""

import json
import math
import shutil

import pytest

from benchmarks.engines.joshua_models import ROUNDING, recorded_scores


def translated(combo_cli, config, source, *options):
    lines = combo_cli("translate", "-m", config, source, "--format", "jsonl", "-j", 1, *options).lines
    return [json.loads(line)["hypotheses"] for line in lines]


def test_the_list_of_kbest_extraction(combo_cli, data):
    folder = data / "interop" / "joshua" / "kbest_extraction"
    (found,) = translated(combo_cli, folder / "joshua.config", folder / "input.txt", "--nbest", 3126)
    recorded = [line.split(" ||| ") for line in (folder / "output.gold").read_text().splitlines()]
    assert [each["score"] for each in found] == pytest.approx([float(row[3]) for row in recorded], 1e-7, 1e-3)
    by_text = {each["text"]: each["features"] for each in found}
    assert by_text.keys() == {row[1] for row in recorded}
    for _, text, features, _ in recorded:
        for name, value in (pair.split("=") for pair in features.split()[:3]):
            assert by_text[text][name] == pytest.approx(float(value), abs=1e-3)


@pytest.mark.parametrize("name", ["hiero", "samt"])
def test_scores_are_at_least_as_good_as_joshuas(combo_cli, data, name):
    folder = data / "interop" / "joshua" / "bn-en" / name
    found = [best for (best,) in translated(combo_cli, folder / "joshua.config", folder / "input.bn")]
    recorded = recorded_scores(folder / "output.gold", [each["text"] for each in found])
    gains = [each["score"] - score for each, score in zip(found, recorded, strict=True)]
    assert sum(gain > -ROUNDING for gain in gains) >= 95
    assert sum(abs(gain) < ROUNDING for gain in gains) >= 30


@pytest.fixture
def config(examples, tmp_path, write):
    """Makes the example's configuration with more lines."""
    shutil.copy(examples / "grammars" / "grammar", tmp_path)
    return lambda *lines: write(
        "joshua.config", [(examples / "grammars" / "joshua.config").read_text(), *lines]
    )


def test_features_have_joshuas_signs_and_units(combo_cli, config, write):
    write("weights", ["WordPenalty -1", "PhrasePenalty 0.25"])
    functions = ["feature_function = WordPenalty", "feature-function=PhrasePenalty"]
    path = config(*functions, "weights-file = moved/weights", "markOOVs = true", "top_n = 5")
    (best,), (empty,) = translated(combo_cli, path, write("in", ["hat den brief gelesen </s>", ""]))
    assert (best["text"], empty["text"]) == ("has read the letter </s>_OOV", "")
    assert best["alignment"][:5] == [[0, 0], [1, 2], [2, 3], [3, 1], [4, 4]]
    words = -7 * math.log10(math.e)  # <s> and </s> count
    features = {"tm_pt_0": -1.1, "tm_glue_0": 2, "OOVPenalty": -100, "PhrasePenalty": 3, "WordPenalty": words}
    assert best["features"] == pytest.approx(features)
    assert best["score"] == pytest.approx(-1.1 - 2 - 100 + 0.75 - words)


def test_a_lattice_is_scored_by_source_path(combo_cli, config, write):
    lattice = write("in.plf", ["((('hat',-1,1),('gelesen',-3,1),),)"])
    for weight, text, score in ((1, "has", -1), (-1, "read", -3)):
        ((best,),) = translated(
            combo_cli, config("feature-function = SourcePath", f"SourcePath {weight}"), lattice
        )
        assert (best["text"], best["features"]["SourcePath"]) == (text, score)


def test_a_changed_grammar_is_imported_again(combo_cli, config, write):
    path, source = config(), write("in", ["hat"])
    assert combo_cli("translate", "-m", path, source).lines == ["has"]
    write("grammar", ["[X] ||| hat ||| owns ||| 1"])
    assert combo_cli("translate", "-m", path, source).lines == ["owns"]


@pytest.mark.parametrize(
    "line, message",
    [
        ("search = stack", "the setting search = stack is not supported"),
        ("oov-list = NP 1", "the setting oov-list"),
        ("lowercase = true", "the setting lowercase"),
        ("mark_oovs = perhaps", "true or false"),
        ("pop-limit = -3", "whole number of at least 0"),
        ("feature-function = Distortion", "feature function 'Distortion' is not supported"),
        ("feature-function = LanguageModel -lm_file x -class_map y", "-class_map of LanguageModel"),
        ("feature-function = LanguageModel -lm_order 3", "needs -lm_file"),
        ("lm = kenlm 5 false false 100 absent.gz", "there is no file 'absent.gz'"),
        ("lm = kenlm", "lm = kenlm 5"),
        ("tm = moses pt 0 grammar", "a grammar of the kind 'moses'"),
        ("tm = thrax -owner a -maxspan 5 -path .", "packed grammar"),
        ("tm = thrax -owner a -path grammar", "needs -maxspan"),
        ("tm =", "a grammar of the kind ''"),
        ("tm_pt_0 nan", "needs a number"),
        ("what is this", "neither a setting"),
    ],
)
def test_a_bad_configuration_is_refused_by_line(combo_cli, config, write, line, message):
    error = combo_cli("translate", "-m", config(line), write("in", ["hat"]), status=1).err
    assert "joshua.config, line 9: " in error
    assert message in error


def test_a_glue_grammar_that_makes_no_goal(combo_cli, config, write):
    write("glue", ["[GOAL] ||| <s> ||| <s> ||| 0"])
    path = config("tm = thrax glue -1 glue")
    assert "make no [GOAL] of 'hat'" in combo_cli("translate", "-m", path, write("in", ["hat"]), status=1).err
