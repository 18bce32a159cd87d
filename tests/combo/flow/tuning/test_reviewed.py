"""`tune --reviewed`, and learning from little. The reviewers are simulated."""

import csv

import numpy as np
import pytest

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def quoted(size, seed):
    """The reviewer wants the quotation marks that one random engine alone uses each time."""
    systems, _ = noisy_engines(size, (0.3, 0.3, 0.3), seed)
    right = np.random.default_rng(seed).integers(3, size=size)
    engines = {
        name: [f"„{text}“" if own == number else f'"{text}"' for text, own in zip(lines, right, strict=True)]
        for number, (name, lines) in enumerate(systems.items())
    }
    wanted = [list(engines.values())[own][line] for line, own in enumerate(right)]
    return engines, [f"sentence {'x' * line}" for line in range(size)], wanted


def share_right(model):
    return np.mean([each.text.startswith("„") for each in combo.combine(quoted(60, 1)[0], model=model)])


@pytest.mark.parametrize("key", ["id", "source"])
@pytest.mark.parametrize("edit", ["", " indeed"])
def test_picks_and_edits_teach_alike(combo_cli, write, tmp_path, key, edit):
    engines, source, wanted = quoted(120, 0)
    for name, lines in engines.items():
        write(f"engines/{name}.txt", lines)
    write("source.txt", source)
    places = np.random.default_rng(0).permutation(120)[:80].tolist()
    for name, own in ("one.csv", places[:30]), ("two.csv", places[30:]):
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as file:
            rows = ([place if key == "id" else source[place], wanted[place] + edit] for place in own)
            csv.writer(file).writerows([[key, "text"], *rows])
    files = "--reviewed", "one.csv", "--reviewed", "two.csv"
    combo_cli("tune", "engines", "-s", "source.txt", *files, "-o", "model", "-j", 1)
    assert share_right(None) < 0.4
    assert share_right(tmp_path / "model") > 0.8


def test_a_review_is_the_only_aim():
    engines, _, wanted = quoted(10, 0)
    rows = [{"id": place, "text": text} for place, text in enumerate(wanted)]
    with pytest.raises(combo.ComboError, match="takes the place of"):
        combo.tune(engines, reviewed=rows, metric="chrf")
    with pytest.raises(combo.ComboError, match="at least 5 segments that have a review"):
        combo.tune(engines, reviewed=rows[:4])


def test_scores_that_say_nothing_leave_the_untuned_choice():
    engines, _ = noisy_engines(30, (0.2,) * 4, 0)
    test, references = noisy_engines(200, (0.2,) * 4, 1)

    def bleu(model):
        return (
            combo.evaluate({"x": combo.combine(test, model=model)}, references, metrics="bleu")
            .scores["x"]["bleu"]
            .score
        )

    single = max(
        own["bleu"].score for own in combo.evaluate(test, references, metrics="bleu").scores.values()
    )
    noise = np.random.default_rng(0).normal(size=(5, 4, 30))
    tuned = [bleu(combo.tune(engines, scores=dict(zip(engines, each, strict=True)))) for each in noise]
    assert np.mean(tuned) - single > 0.7 * (bleu(None) - single) > 0


def test_a_clear_lead_is_followed():
    engines, _ = noisy_engines(40, (0.2,) * 3, 0)
    noise = np.random.default_rng(0).normal(size=(3, 40))
    model = combo.tune(engines, scores=dict(zip(engines, noise + np.array([[0], [3], [0]]), strict=True)))
    results = combo.combine(noisy_engines(100, (0.2,) * 3, 1)[0], model=model)
    assert np.mean([each.system == "e1" for each in results]) > 0.9


def test_a_wrapper_is_no_obstacle():
    engines, _ = noisy_engines(10, (0.2,) * 3, 0)
    engines["e0"] = [f"Here is the translation: {text}" for text in engines["e0"]]
    scores = {name: [place] * 10 for place, name in enumerate(engines)}
    assert combo.tune(engines, scores=scores).report.best_system == "e2"


def test_what_was_changed_in_an_exported_table_counts_though_unmarked():
    engines, source, wanted = quoted(40, 0)
    rows = [
        {"id": each.index, "text": each.text, "system": each.system, "review": each.index < 10}
        for each in combo.combine(engines, source)
    ]
    with pytest.warns(combo.ComboWarning, match="the reviewers changed no text"):
        assert combo.tune(engines, source=source, reviewed=rows).report.segments == 10
    for row in rows[-3:]:
        row["text"] = f"{wanted[row['id']]} indeed"
    assert combo.tune(engines, source=source, reviewed=rows).report.segments == 13
