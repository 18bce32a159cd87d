import csv
import json
import shutil

import numpy as np
import pytest
from scipy import stats

import combo


def numbers(lines):
    return np.array([float(line) for line in lines])


def test_the_frozen_estimator_gives_what_it_always_gave(combo_cli, frozen, unseen):
    lines = combo_cli("qe", "predict", "-m", frozen, *unseen, "--first", 6, "--format", "jsonl").lines
    expected = (frozen.parent / "expected.jsonl").read_text("utf-8").splitlines()
    for new, old in zip(map(json.loads, lines), map(json.loads, expected), strict=True):
        assert [new["estimate"], *new["interval"]] == pytest.approx(
            [old["estimate"], *old["interval"]], abs=2e-3
        )
        assert new["drivers"] == pytest.approx(old["drivers"], abs=2e-3)
        assert new["words"] == [pytest.approx(word, abs=2e-3) for word in old["words"]]


def test_the_formats_agree(combo_cli, frozen, unseen):
    def run(*options):
        return combo_cli("qe", "predict", "-m", frozen, *unseen, *options).lines

    scores, texts = numbers(run()), unseen[3].read_text("utf-8").splitlines()
    assert [line.split("\t")[1] for line in run("--threshold", 80)] == list(
        np.where(scores < 80, "review", "skip")
    )
    assert [len(line.split()) for line in run("--format", "tags")] == [len(text.split()) for text in texts]
    worst = list(csv.DictReader(run("--worst", 3), delimiter="\t"))
    risks = np.array([json.loads(line)["risk"] for line in run("--format", "jsonl")])
    assert [int(row["line"]) - 1 for row in worst] == np.argsort(-risks)[:3].tolist()
    assert int(worst[0]["line"]) - 1 == np.argmin(scores)
    assert all(float(row["low"]) <= float(row["estimate"]) < float(row["high"]) for row in worst)


def test_neither_workers_nor_neighbours_change_a_score(combo_cli, frozen, unseen, write):
    long = [each if isinstance(each, str) else write(each.name, each.read_bytes() * 14) for each in unseen]
    one, two = (combo_cli("qe", "predict", "-m", frozen, *long, "-j", jobs).lines for jobs in (1, 2))
    assert one == two
    assert numbers(one) == pytest.approx(np.tile(numbers(one[:40]), 14), abs=2e-3)


def test_evaluate_measures_what_predict_prints(combo_cli, frozen, unseen, examples):
    path = examples / "qe/test/scores.txt"
    labels, scores = np.loadtxt(path), numbers(combo_cli("qe", "predict", "-m", frozen, *unseen).lines)
    options = ["--scores", path, "--post-edits", path.with_name("post-edits.txt"), "--quality", 80]
    result = json.loads(combo_cli("qe", "evaluate", "-m", frozen, *unseen, *options, "--json").out)
    expected = {
        "mae": np.abs(scores - labels).mean(),
        "rmse": np.sqrt(np.mean((scores - labels) ** 2)),
        "pearson": stats.pearsonr(scores, labels)[0],
        "spearman": stats.spearmanr(scores, labels)[0],
        "kendall": stats.kendalltau(scores, labels)[0],
    }
    assert {name: result["measures"][name] for name in expected} == pytest.approx(expected, abs=1e-3)
    assert result["measures"]["word_mcc"] > 0.5
    skipped = labels[scores >= round(result["skipping"]["threshold"], 4)]
    assert len(skipped) == result["skipping"]["segments"]
    assert np.mean(skipped >= 80) >= 0.9
    assert f"{len(skipped)} segments" in combo_cli("qe", "evaluate", "-m", frozen, *unseen, *options).out


def test_intervals_that_miss_are_pointed_out(combo_cli, frozen, unseen, write, examples):
    def evaluate(labels):
        return combo_cli("qe", "evaluate", "-m", frozen, *unseen, "--scores", labels)

    assert "calibrate" not in evaluate(examples / "qe/test/scores.txt").err
    scores = numbers(combo_cli("qe", "predict", "-m", frozen, *unseen).lines)
    shifted = write("shifted", list(scores - np.tile([0, 500], 20)))
    assert "hold 50% of these labels, not 90%" in evaluate(shifted).err
    assert (
        "held 50%" in combo_cli("qe", "calibrate", "-m", frozen, *unseen, "--scores", shifted, "-o", "m").out
    )


def test_calibration_moves_the_intervals_and_not_the_scores(combo_cli, frozen, unseen, write):
    scores = numbers(combo_cli("qe", "predict", "-m", frozen, *unseen).lines)
    harsher = ["--scores", write("harsh", list(scores - np.linspace(0, 2, 40)))]
    combo_cli("qe", "calibrate", "-m", frozen, *unseen, *harsher, "-o", "new")
    before, after = (
        json.loads(combo_cli("qe", "evaluate", "-m", model, *unseen, *harsher, "--json").out)["measures"]
        for model in (frozen, "new")
    )
    assert after["interval_width"] < 4 < 20 < before["interval_width"]
    assert after["coverage"] >= 0.9
    assert before["mae"] == after["mae"]


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_odd_segments_stay_in_place(frozen):
    texts = ["", "", "Yes.", '<a href="x y">{0}</a> <s>', "我喜欢猫👍🏽", "a word " * 1100, "\x1c <b> x"]
    source = ["Der Mann sieht den Turm.", "", "", "<b>{0}</b>", "Katzen", "ein Wort " * 1100, "x"]
    found = combo.estimate(
        texts, source, frozen, token_scores=[[-1], None, [-np.inf], [], [-1] * 30, [-1], [0]]
    )
    assert [each.text for each in found] == texts
    assert found[0].score == min(each.score for each in found)
    assert np.isfinite([[each.score, *each.interval] for each in found]).all()
    assert all(each.text.startswith(word.text, word.start) for each in found for word in each.words)
    assert combo.estimate([""], [""], frozen, token_scores=[[-1]])[0].words == ()


def test_without_labels_faults_rank_last_and_a_warning_says_so(combo_cli, write):
    good = "The train leaves at 7 from <b>Bonn</b>."
    texts = [good, "The train leaves at 9 from Bonn.", "A ship is sinking at 7 near <b>Bonn</b>.", ""]
    write("engines/b", [good] * 4)
    inputs = ["-s", write("s", ["Der Zug fährt um 7 ab <b>Bonn</b>."] * 4), "-t", write("engines/a", texts)]
    done = combo_cli("qe", "predict", *inputs, "--others", "engines")
    assert np.argsort(-numbers(done.lines)).tolist() == [0, 2, 1, 3]
    assert "uncalibrated" in done.err
    with pytest.warns(combo.ComboWarning, match="uncalibrated"):
        sure, unsure = combo.estimate(["Yes", "Yes"], ["Ja", "Ja"], token_scores=[[-0.1], [-2]])
    assert (sure.score, unsure.score, sure.interval) == (
        pytest.approx(np.exp(-0.1)),
        pytest.approx(np.exp(-2)),
        None,
    )


def test_missing_input_and_damage_are_named(combo_cli, frozen, unseen, tmp_path):
    assert "Give --token-scores" in combo_cli("qe", "predict", "-m", frozen, *unseen[:4], status=1).err
    assert (
        "trained with --post-edits" in combo_cli("qe", "predict", *unseen, "--format", "tags", status=1).err
    )
    assert (
        "trained with token scores"
        in combo_cli("combine", unseen[3], *unseen[:2], "-f", f"qe:model={frozen}", status=1).err
    )
    shutil.copytree(frozen, tmp_path / "copy")
    shutil.copy(frozen / "scaler.npz", tmp_path / "copy/regressor1.npz")
    assert "damaged" in combo_cli("qe", "predict", "-m", "copy", *unseen, status=1).err
