"""The sentences were written for the project."""

import json

import numpy as np
import pytest
from sacrebleu import sentence_chrf

import combo
from helpers import noisy_engines

PLACES = [
    "in the old harbour",
    "behind our garden",
    "with seventeen lamps",
    "during a wet spring",
    "for Miss Quigley",
]
THINGS = ["A boat sank", "Foxes live", "Guests danced", "Much wheat rotted", "Jam was cooked"]
MINORITY = [f"{thing} {place} at night." for thing, place in zip(THINGS, PLACES, strict=True)]
CANDIDATES = [
    [text.replace("at night", end) for end in ("by day", "by daylight", "at night")] for text in MINORITY
]
PSEUDO = [[text.replace("at night", end) for end in ("at nightfall", "late at night")] for text in MINORITY]
FLAT = [text for texts in PSEUDO for text in texts]


def moses(lists, start=0):
    return [f"{id} ||| {text} ||| x= 0 ||| 0" for id, texts in enumerate(lists, start) for text in texts]


@pytest.fixture
def rerank(combo_cli, write):
    write("candidates.nbest", moses(CANDIDATES))

    def call(name, lines, *more, status=0):
        return combo_cli(
            "rerank", "candidates.nbest", "--pseudo-references", write(name, lines), *more, status=status
        )

    return call


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("flat.txt", FLAT),
        ("padded.txt", [*FLAT, ""]),
        ("one.txt", FLAT[::2]),
        ("scored.txt", [f"-1.5\t{text}" for text in FLAT]),
        ("lists.nbest", moses(PSEUDO)),
        ("lists.jsonl", [json.dumps({"hypotheses": texts}) for texts in PSEUDO]),
        ("table.csv", ["x,y", *map(",".join, PSEUDO)]),
    ],
)
def test_they_outvote_the_candidates_and_are_never_chosen(rerank, name, lines):
    outcome = rerank(name, lines)
    assert outcome.lines == MINORITY
    assert "warning" not in outcome.err


def test_without_them_the_majority_wins():
    assert not set(map(str, combo.rerank(CANDIDATES))) & set(MINORITY)


@pytest.mark.parametrize("jobs", [1, 2])
def test_mbr_is_the_mean_utility_against_them(jobs):
    results = combo.rerank(CANDIDATES * 40, pseudo_references=PSEUDO * 40, method="mbr", nbest=9, jobs=jobs)
    for result, texts, references in zip(results[-5:], CANDIDATES, PSEUDO, strict=True):
        expected = {t: np.mean([sentence_chrf(t, [each]).score / 100 for each in references]) for t in texts}
        assert {each.text: each.score for each in result.nbest} == pytest.approx(expected)


@pytest.mark.parametrize(
    "feature", ["consensus", "mbr", "agreement", "agreement:kind=plain", "position", "posterior"]
)
def test_a_list_as_its_own_pseudo_references_changes_no_feature(feature):
    name, lists = feature.partition(":")[0], CANDIDATES[:1]

    def values(**options):
        with_feature = [] if name in ("consensus", "mbr") else [feature]
        (best,) = combo.rerank(lists, features=with_feature, nbest=9, **options)
        return {
            (c.text, key): value
            for c in best.nbest
            for key, value in c.features.items()
            if key.startswith(name)
        }

    assert values(pseudo_references=lists) == pytest.approx(values())
    assert values(pseudo_references=PSEUDO[:1]) != pytest.approx(values())


def test_engines_a_folder_and_a_report(combo_cli, write, tmp_path):
    for place in range(3):
        write(f"engines/e{place}.txt", [texts[place] for texts in CANDIDATES])
    for place in range(2):
        write(f"samples/s{place}.txt", FLAT[place::2])
    assert (
        combo_cli("combine", "engines", "--pseudo-references", "samples", "--report", "r.html").lines
        == MINORITY
    )
    assert (tmp_path / "r.html").exists()


def test_ids_line_them_up(combo_cli, write):
    def rows(lists):
        return [json.dumps({"id": f"key{place}", "hypotheses": texts}) for place, texts in enumerate(lists)]

    files = write("a.jsonl", rows(CANDIDATES)), "--pseudo-references", write("b.jsonl", rows(PSEUDO)[::-1])
    assert combo_cli("rerank", *files).lines == MINORITY


def test_first_cuts_after_they_are_divided(rerank):
    outcome = rerank("flat.txt", FLAT, "--first", 2, "--method", "mbr", "--nbest", 1)
    whole = rerank("flat.txt", FLAT, "--method", "mbr", "--nbest", 1)
    assert outcome.lines == whole.lines[:2]


@pytest.mark.parametrize(
    ("name", "lines", "message"),
    [
        ("flat.txt", FLAT[:-1], "9 lines, which is no multiple of the input's 5 segments"),
        ("flat.txt", FLAT[:3], "3 lines, which is no multiple"),
        ("lists.nbest", moses(PSEUDO[:4]), "for 4 segments, but the input has 5"),
        ("lists.nbest", moses(PSEUDO * 2), "for 10 segments, but the input has 5"),
        ("blank.txt", [""] * 5, "blank.txt"),
    ],
)
def test_another_size_is_an_error(rerank, name, lines, message):
    outcome = rerank(name, lines, status=1)
    assert message in outcome.err
    assert not outcome.out


def test_another_size_in_memory_is_an_error():
    with pytest.raises(combo.ComboError, match="has 10 items but the systems have 5"):
        combo.rerank(CANDIDATES, pseudo_references=FLAT)


def test_another_order_gets_a_warning(rerank):
    assert "hardly like" in rerank("flat.txt", FLAT[::2] + FLAT[1::2]).err


def test_a_segment_without_any_falls_back_on_its_candidates(rerank):
    outcome = rerank("flat.txt", ["", "", *FLAT[2:]])
    assert outcome.lines == [combo.rerank(CANDIDATES)[0].text, *MINORITY[1:]]
    assert "no pseudo-reference for the segments 1." in outcome.err


def test_they_are_never_silently_idle(rerank):
    assert "--pseudo-references has no effect" in rerank("flat.txt", FLAT, "--method", "confusion").err
    assert "no effect from agreement" in rerank("flat.txt", FLAT, "--method", "mbr", "-f", "agreement").err


def test_a_model_takes_them_with_a_warning():
    systems, references = noisy_engines(60)
    model = combo.tune(systems, references, method="select")
    with pytest.warns(combo.ComboWarning, match="tuned without pseudo-references"):
        helped = combo.combine(systems, model=model, pseudo_references=references)
    scores = combo.evaluate(
        {"helped": helped, "plain": combo.combine(systems, model=model)}, references
    ).scores
    assert next(iter(scores)) == "helped"
