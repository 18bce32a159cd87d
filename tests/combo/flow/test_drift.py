import json
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import combo
from made_up_engines import ENGINES, made_up

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")
PANEL = {name: ENGINES[name] for name in "abcd"}
TEXTS = {
    "de": "Der Zug kommt heute später an, weil es in den Bergen geschneit hat und die Strecke gesperrt ist.",
    "es": "El tren llega hoy más tarde, porque ha nevado en las montañas y la línea está cerrada.",
    "en": "The train arrives later today, because it has snowed in the mountains and the line is closed.",
    "ru": "Поезд сегодня прибудет позже, потому что в горах выпал снег и дорога закрыта.",
}


@pytest.fixture(scope="module")
def model():
    return combo.tune(*made_up(PANEL, seed=1), method="select")


def warned(model, systems, *source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        combo.combine(systems, *source, model=model, **options)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("size", [1, 3, 12, 40, 200])
def test_the_same_engines_on_other_text_raise_no_alarm(model, size):
    assert [warned(model, made_up(PANEL, seed, size)[0]) for seed in range(2, 5)] == [""] * 3


def test_swapped_files_are_named_by_a_saved_model(model, tmp_path):
    model.save(tmp_path / "m")
    systems, _ = made_up(PANEL, seed=2)
    systems["a"], systems["c"] = systems["c"], systems["a"]
    assert "tuning: a writes as c did, and c as a did, as if they were swapped. " in warned(
        tmp_path / "m", systems
    )
    del systems["b"]
    assert "a writes as c did" in warned(model, systems, adapt=True)


@pytest.mark.parametrize(
    ("engine", "said"),
    [
        (PANEL["b"]._replace(errors=0.5), "b agrees less with the others than it did"),
        (PANEL["b"]._replace(errors=0), "b agrees more with the others than it did"),
        (PANEL["b"]._replace(padding=2), "b writes longer translations than it did, beside the others"),
        (ENGINES["f"], "b prefers other words and marks than it did, beside the others"),
    ],
)
def test_only_the_engine_that_changed_is_named(model, engine, said):
    assert f"in tuning: {said}. " in warned(model, made_up({**PANEL, "b": engine}, seed=2)[0])


def test_a_file_given_twice_and_files_that_do_not_line_up(model):
    systems, _ = made_up(PANEL, seed=2)
    assert "are now copies of each other" in warned(model, {**systems, "b": systems["d"]})
    of_two = combo.tune(*made_up({"a": PANEL["a"], "b": PANEL["b"]}, seed=1), method="select")
    assert "hardly agree" in warned(of_two, {"a": systems["a"], "b": systems["b"][::-1]})


def written_in(language):
    lines = [f"{TEXTS[language]} {number}" for number in range(6)]
    return {"a": lines, "b": [line.replace(",", "") for line in lines]}


def older(model):
    with tempfile.TemporaryDirectory() as folder:
        model.save(old := Path(folder, "old"))
        manifest = json.loads((old / "model.json").read_text())
        del manifest["languages"], manifest["profile"]
        (old / "model.json").write_text(json.dumps(manifest))
        return combo.load(old)


def test_another_language(write):
    source = written_in("en")["a"]
    model = combo.tune(written_in("de"), written_in("de")["a"], source, method="select")
    assert warned(model, written_in("de"), source) == ""
    assert "tuned for German, but these translations are in Spanish" in warned(
        model, written_in("es"), source
    )
    assert "are in Russian" in warned(model, written_in("ru"), source)
    assert "from English, but this source is in Spanish" in warned(
        model, written_in("de"), written_in("es")["a"]
    )
    assert warned(model, {"a": ["Да"], "b": ["OK"]}, ["Yes"]) == ""

    assert "these translations are in the Cyrillic script" in warned(older(model), written_in("ru"), source)
    stated = older(replace(model, job=replace(model.job, language="de-AT")))
    assert warned(stated, written_in("de"), source) == ""
    assert "are in Spanish" in warned(stated, written_in("es"), source)

    short = combo.read(
        write("a.txt", "Hotel\n"), write("b.txt", "Hotel.\n"), source=write("s.txt", "hotel\n")
    )
    with pytest.warns(combo.ComboWarning, match="input says that it is in French"):
        model.fitted_to(replace(short, language="fr"))


def test_an_older_model_knows_its_words():

    def lines(letters, seed):
        chance = np.random.default_rng(seed)
        words = ["".join(each) for each in np.random.default_rng(0).choice(list(letters), (4000, 6))]
        texts = [" ".join(chance.choice(words, 60)) for _ in range(130)]
        return {"a": texts, "b": [text.partition(" ")[2] for text in texts]}

    model = older(combo.tune(lines("abdeiklm", 1), lines("abdeiklm", 1)["a"], method="select"))
    assert warned(model, lines("abdeiklm", 2)) == ""
    assert "knows few of the words" in warned(model, lines("noprstuv", 2))


@pytest.mark.parametrize(
    "damage", [{"languages": {"target": 3}}, {"languages": []}, {"profile": "step2.npz"}]
)
def test_damage_is_reported(model, tmp_path, damage):
    model.save(tmp_path / "m")
    manifest = tmp_path / "m/model.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | damage))
    with pytest.raises(combo.ComboError, match="damaged"):
        combo.load(tmp_path / "m")
