import numpy as np
import pytest

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def judged(size=80, seed=0):
    """The judges want one kind of quotation mark, which a random engine alone uses each time."""
    systems, _ = noisy_engines(size, (0.2, 0.2, 0.2), seed)
    random = np.random.default_rng(seed)
    right, hardness = random.integers(3, size=size), random.integers(5, size=size)
    texts, scores = {}, {}
    for number, (name, lines) in enumerate(systems.items()):
        texts[name] = [f"„{t}“" if own == number else f'"{t}"' for t, own in zip(lines, right, strict=True)]
        scores[name] = (-hardness - 5.0 * (right != number)).tolist()
    return texts, scores


def test_the_judges_win_over_the_majority(combo_cli, write):
    systems, scores = judged()
    for name in systems:
        write(f"engines/{name}.txt", systems[name])
        write(f"scores/{name}.mqm", [str(score).replace(".", ",") for score in scores[name]])
    write("scores/README.txt", "no scores here")
    out = combo_cli("tune", "engines", "--scores", "scores", "-j", 1, "-o", "model", "--report", "r.html").out
    table = np.array(list(scores.values()))
    assert f"{table.max(axis=0).mean() - table.mean(axis=1).max():+.2f} score (95% interval" in out
    assert all(best.text.startswith("„") for best in combo.combine(judged(seed=1)[0], model="model"))


def test_the_scale_of_the_scores_changes_nothing():
    systems, scores = judged(40)
    small, large = (
        combo.tune(
            systems, scores={name: factor * np.array(own) for name, own in scores.items()}, features="length"
        )
        for factor in (0.01, 100)
    )
    assert dict(small.weights) == pytest.approx(dict(large.weights), rel=1e-3, abs=1e-6)
    assert large.report.gain == pytest.approx(10_000 * small.report.gain)


def test_blanks_are_filled_from_their_segment():
    systems = {name: [f"{name} {n}" for n in range(7)] for name in "abc"}
    systems["c"][1] = systems["a"][1]
    scores = {"a": [1] * 6 + [9], "b": [3] * 6 + [None], "c": [None, None, 0, 0, 0, 0, float("nan")]}
    report = combo.tune(systems, scores=scores).report
    assert report.segments == 6
    assert {each.system: each.score for each in report.contributions} == {"a": 1, "b": 3, "c": (2 + 1) / 6}
    assert "11.1% of them blank" in str(report)


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (None, [], "no scores for b; it holds a.txt"),
        (["1", "good", *"111111"], [], "b.txt, line 2: 'good' is not a number"),
        (["1", "inf", *"111111"], [], "b.txt, line 2"),
        ([*"1234567"], [], "have 7 lines, but there are 8"),
        ([*"123456789"], [], "have 9 lines, but there are 8"),
        ([*"123", *["None"] * 5], [], "at least 5 segments"),
        ([""] * 8, [], "all blank"),
        ([*"12345678"], ["--method", "confusion"], "whole sentences"),
        ([*"12345678"], ["--metric", "chrf"], "takes the place of --metric"),
    ],
)
def test_bad_scores(combo_cli, write, tmp_path, second, options, message):
    for name in "ab":
        write(f"engines/{name}.txt", [f"{name} {n}" for n in range(8)])
    write("scores/a.txt", [*"11111111"])
    if second:
        write("scores/b.txt", second)
    assert message in combo_cli("tune", "engines", "--scores", "scores", *options, "-o", "m", status=1).err
    assert not (tmp_path / "m").exists()


def test_lists_and_wrong_shapes_are_refused():
    systems, scores = judged(8)
    with pytest.raises(combo.ComboError, match="not n-best lists"):
        combo.tune({**systems, "e0": [["x", "y"]] * 8}, scores=scores)
    with pytest.raises(combo.ComboError, match="finite numbers"):
        combo.tune(systems, scores={**scores, "e0": [[1, 2]] * 8})
    with pytest.raises(combo.ComboError, match="no scores for e0"):
        combo.tune(systems, scores=list(scores.values()))
