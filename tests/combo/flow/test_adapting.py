import random
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import combo
from combo import Hypothesis
from combo.toolkit import carried_over
from made_up_engines import ENGINES, made_up

FROZEN = Path(__file__).parent / "frozen"
pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def tuned(names="abc", **options):
    systems, references = made_up({name: ENGINES[name] for name in names}, seed=1)
    return combo.tune(systems, references, **{"method": "select", "rounds": 1, **options})


def given(*names, **renamed):
    systems, _ = made_up(ENGINES, seed=2)
    return {new: systems[old] for new, old in {**{name: name for name in names}, **renamed}.items()}


def adapted(model, systems, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = combo.combine(systems, model=model, adapt=True, **options)
    return result, " ".join(str(each.message) for each in caught)


def texts(result):
    return [each.text for each in result]


def right_words(lines):
    _, references = made_up(ENGINES, seed=2)
    pairs = zip(lines, references, strict=True)
    return sum(len(set(line.split()) & set(reference.split())) for line, reference in pairs)


def weighted(model, weights):
    weights = {**dict.fromkeys(model.weights, 0.0), **weights}
    return replace(model, recipe=replace(model.recipe, weights=weights, fallback=None))


@pytest.fixture(scope="module")
def model():
    return tuned()


def test_weights_are_carried_over():
    old = ("a", "b", "c")
    assert carried_over([1, 2, 6], old, ("c", "new", "a", "a")).tolist() == [6, 3, 1, 1]
    # Scaled by 3/2 they are 1.5 and 3, and each gets half of the 4.5 that is missing from the sum.
    assert carried_over([1, 2, 6], old, ("a", "b"), votes=True).tolist() == [3.75, 5.25]
    assert carried_over([[1, 2, 6]], old, ("a", "b", "c", "c"), votes=True) == pytest.approx(
        np.array([[1, 2, 3, 3]])
    )
    assert carried_over([1, 2, 6], old, ("x", "y"), votes=True).tolist() == [4.5, 4.5]


@pytest.mark.parametrize("method", ["select", "mbr", "confusion", "flexible"])
def test_every_method_runs_on_any_systems(method):
    decoders = [f"{method}:systems=true"] if method in ("confusion", "flexible") else []
    model = tuned(method=method, decoders=decoders, features=["system"])
    same = given("a", "b", "c")
    assert adapted(model, same, nbest=3) == (combo.combine(same, model=model, nbest=3), "")
    assert texts(adapted(model, given("b"))[0]) == given("b")["b"]
    for names, said in (
        ("bc", "a is gone"),
        ("abcd", "d is new"),
        ("ade", "b, c are gone"),
        ("def", "f is new"),
    ):
        systems = given(*names)
        result, message = adapted(model, systems)
        assert said in message and "untuned" not in message
        if len(systems) > 2:
            assert right_words(texts(result)) > max(map(right_words, systems.values()))


def test_the_error_names_the_flag(combo_cli, write, model):
    model.save("model")
    files = [write(f"{name}.txt", "\n".join(lines) + "\n") for name, lines in given("a", "b").items()]
    assert "add --adapt" in combo_cli("combine", *files, "-m", "model", status=1).err
    assert "c is gone" in combo_cli("rerank", *files, "-m", "model", "--adapt").err
    assert "--adapt has no effect without a model" in combo_cli("combine", *files, "--adapt").err
    with pytest.raises(combo.ComboError, match=r"Missing: c. Not in the model: d.*adapt=True"):
        combo.combine(given("a", "b", "d"), model=model)


def test_a_renamed_system_is_recognised(model):
    expected = texts(combo.combine(given("a", "b", "c"), model=model))
    for systems in (given("a", "b", z="c"), given(z="a", y="b", x="c")):
        result, message = adapted(model, systems)
        assert texts(result) == expected
        assert "is taken to be c" in message and "gone" not in message
    assert "d is new" in adapted(model, given("a", "b", "d"))[1]


def test_a_copy_changes_no_choice(model):
    for each in (model, tuned(method="mbr")):
        result, message = adapted(each, given("a", "b", "c", again="c", also="c"))
        assert "again is a copy of c" in message
        expected = combo.combine(given("a", "b", "c"), model=each)
        assert texts(result) == texts(expected)


def test_a_poor_newcomer_is_not_chosen(model):
    systems = given("a", "b", "c") | made_up({"poor": ENGINES["d"]._replace(errors=0.8)}, seed=2)[0]
    assert "poor" not in {each.system for each in adapted(model, systems)[0]}


def test_a_system_keeps_its_own_weight_and_a_new_one_gets_the_mean():
    model = weighted(tuned(features=["system"]), {"system.a": 1.0, "system.b": 2.0, "system.c": 6.0})
    result, _ = adapted(model, given("a", "b", "d"), nbest=3)
    scores = {each.system: each.score for translation in result for each in translation.nbest}
    assert scores == pytest.approx({"a": 1, "b": 2, "d": 3})


def test_the_fallback(model):
    def falling_back(score, interval):
        scores = {"a": 30, "b": 28, "c": 20}
        contributions = tuple(replace(each, score=scores[each.system]) for each in model.report.contributions)
        report = replace(
            model.report, best_score=30, score=score, interval=interval, contributions=contributions
        )
        return replace(model, report=report, recipe=replace(model.recipe, fallback="a"))

    def follows(model, names):
        result = texts(adapted(model, given(*names))[0])
        return next((name for name, lines in given(*names).items() if lines == result), None)

    close, far = falling_back(29.5, (-2, 1)), falling_back(25, (-7, -3))
    assert [follows(close, names) for names in ("ac", "bc", "abcd")] == ["a", None, None]
    assert [follows(far, names) for names in ("ac", "bc", "abcd", "cde")] == ["a", "b", "a", None]
    assert "fell back on a, and now combines" in adapted(close, given("b", "c"))[1]


def test_human_scores_keep_their_favourite():
    systems, _ = made_up({name: ENGINES[name] for name in "abc"}, seed=1)
    chance = random.Random(0)
    scores = {
        name: [mean + chance.random() for _ in systems[name]] for name, mean in (("a", 0), ("b", 5), ("c", 9))
    }
    model = combo.tune(systems, scores=scores)
    model = replace(model, recipe=replace(model.recipe, fallback=None))
    for names, favourite in (("ab", "b"), ("acd", "c")):
        result, message = adapted(model, given(*names))
        assert "untuned" not in message
        assert np.mean(np.array(texts(result)) == given(favourite)[favourite]) > 0.8


def lists(names, seed):
    """The second of each list is the reference, and has the higher score."""
    systems, references = made_up({name: ENGINES[name] for name in names}, seed=seed)
    return {
        name: [
            [Hypothesis(line, score=-2.0, features={"lm": -3.0}), Hypothesis(f"{right} {name}", score=-1.0)]
            for line, right in zip(lines, references, strict=True)
        ]
        for name, lines in systems.items()
    }, references


@pytest.mark.parametrize(
    ("before", "weights", "after", "expected"),
    [
        ("ab", {"engine.a.total": 2, "engine.b.total": 4}, "b", {"b": -4}),
        ("ab", {"engine.a.total": 2, "engine.b.total": 4}, "bc", {"b": 4, "c": 3}),
        ("a", {"engine.total": 2, "engine.lm": 1}, "ab", {"a": 5, "b": 5}),
    ],
)
def test_the_weights_of_engines_scores_follow_them(before, weights, after, expected):
    model = weighted(combo.tune(*lists(before, 1), method="select"), weights)
    result, message = adapted(model, lists(after, 2)[0], nbest=4)
    seconds = [each for each in result[0].nbest if each.text.endswith(f" {each.system}")]
    untuned = "consensus learned cannot be carried over" in message
    assert untuned == (len(before) == 1)
    assert {each.system: each.score - untuned * each.features["consensus.gain"] for each in seconds} == (
        pytest.approx(expected)
    )


class Favourite:
    """Learns a system's place, and knows nothing of `adapt`."""

    columns = ("favourite",)
    weights = {"favourite": 0.001}
    place = None

    def __call__(self, segment):
        return (segment.system_ids == self.place).astype(float)[:, None]

    def fit(self, segments):
        return {"place": np.array(0)}

    def restore(self, state):
        restored = type(self)()
        restored.place = int(state["place"])
        return restored


class Numbered:
    def columns(self, job):
        return tuple(f"place.{place}" for place in range(len(job.systems)))

    def __call__(self, segment):
        return np.eye(len(segment.job.systems))[segment.system_ids]


def test_what_a_plugin_keeps_by_place_is_not_given_to_another_system():
    model = tuned(features=[Favourite(), Numbered()])
    model = weighted(model, {"favourite": 9.0, "place.0": 9.0, "place.1": 5.0})
    result, message = adapted(model, given("b", "c"), nbest=2)
    assert message.count("cannot be carried over, so it runs untuned") == 2
    assert {each.score for translation in result for each in translation.nbest} == {0}


@pytest.mark.parametrize("folder", sorted(FROZEN.iterdir()), ids=lambda folder: folder.name)
def test_frozen_models_adapt(folder):
    model = combo.load(folder / "model")
    segments = list(combo.read(FROZEN.parent / "frozen.tsv"))
    systems = {name: [each.texts[place] for each in segments] for place, name in enumerate(model.systems)}
    first, *_ = model.systems
    systems["new"] = systems.pop(first)
    result, message = adapted(model, systems, source=[each.source for each in segments])
    assert f"{first} is gone" in message and "new is new" in message and "untuned" not in message
    assert len(result) == len(segments) and all(texts(result))


def test_a_pipeline_adapts(combo_cli, write, model):
    model.save("model")
    for name, lines in given("a", "b").items():
        write(f"systems/{name}.txt", "\n".join(lines) + "\n")
    write("source.txt", "".join(f"Satz {'x' * (number % 7)}\n" for number in range(len(lines))))
    steps = '[data.test]\nsource = "source.txt"\n[files.two]\npath = "systems"\n'
    steps += '[combine.both]\nsystems = "two"\nmodel = "model"\n'
    assert "adapt = true" in combo_cli("run", write("p.toml", steps), status=1).err
    assert "c is gone" in combo_cli("run", write("p.toml", f"{steps}adapt = true\n")).err
