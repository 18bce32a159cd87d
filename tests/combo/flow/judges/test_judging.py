"""`--judge` on combine. The engines' texts and the judges' scores are made up."""

import json
import warnings
from dataclasses import dataclass, field

import numpy as np
import pytest

import combo
from combo.testing import check_metric
from helpers import noisy_engines

SOURCE = ["The house is small.", "Good morning.", "The dog sleeps."]
ENGINES = {
    "a": ["Das Haus ist groß.", "Guten Morgen.", "Der Hund schläft."],
    "b": ["Das Haus ist groß.", "Guten Morgen.", "Der Hund schläft."],
    "c": ["Das Haus ist klein.", "Guten Morgen.", "Die Katze schläft."],
}
WRONG = ("groß", "Katze")
RIGHT = ["Das Haus ist klein.", "Guten Morgen.", "Der Hund schläft."]


@dataclass
class Knowing:
    """Knows two wrong words, and notes what it is asked."""

    calls: list = field(default_factory=list, init=False)
    refuses: str = "\0"
    raises: bool = False

    def judge(self, segments):
        self.calls.append([text for segment in segments for text in segment.texts])
        assert not any(segment.references for segment in segments)
        if self.raises and any(self.refuses in segment.source for segment in segments):
            raise combo.ComboError("out of memory.")
        return [
            combo.ComboError("too long.")
            if self.refuses in each.source
            else list(map(self.score, each.texts))
            for each in segments
        ]

    def score(self, text):
        wrong = [word for word in WRONG if word in text]
        return combo.Judgement(-len(wrong), [combo.Issue("judge", word) for word in wrong])


def texts(results):
    return [each.text for each in results]


def files(write, engines=ENGINES, source=SOURCE, **scores):
    write("source.txt", source)
    for name, lines in engines.items():
        write(f"engines/{name}.txt", lines)
    for name, numbers in scores.items():
        write(f"scores/{name}.txt", numbers)
    return "combine", "engines", "-s", "source.txt", "--judge", "scores:path=scores"


def test_a_judge_overrules_the_majority_and_is_asked_once():
    judge = Knowing()
    assert texts(combo.combine(ENGINES, SOURCE))[0] == "Das Haus ist groß."
    twice = {name: own * 2 for name, own in ENGINES.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", combo.ComboWarning)
        assert texts(combo.combine(twice, SOURCE * 2, judges=judge, references=RIGHT * 2)) == RIGHT * 2
    assert judge.calls == [
        ["Das Haus ist groß.", "Das Haus ist klein.", "Der Hund schläft.", "Die Katze schläft."]
    ]
    check_metric(Knowing())


@pytest.mark.parametrize("method", ["select", "mbr", "confusion", "flexible"])
def test_every_method_takes_a_judge(method):
    assert texts(combo.combine(ENGINES, SOURCE, judges=Knowing(), method=method)) == RIGHT


def test_a_judge_sees_the_splices():
    @dataclass
    class Spliced:
        def judge(self, segments):
            return [[float(text == "the big dog runs home now") for text in each.texts] for each in segments]

    engines = {
        "a": ["the big cat runs home now"],
        "b": ["the small dog runs home now"],
        "c": ["a big dog goes home now"],
    }
    assert texts(combo.combine(engines, ["x"], judges=Spliced(), decoders="confusion:margin=0")) == [
        "the big dog runs home now"
    ]


def test_the_checks_outrank_a_judge(combo_cli, write):
    engines = {"a": ["Hallo, %s!"], "b": ["Hallo!"]}
    command = files(write, engines, ["Hello, %s!"], a=[0], b=[100])
    assert combo_cli(*command).lines == combo_cli(*command, "--selector", "judge").lines == ["Hallo, %s!"]


def test_a_judges_errors_become_issues():
    (result,) = combo.combine({"a": ENGINES["a"][:1]}, SOURCE[:1], judges=Knowing())
    assert result.issues == (("judge", "groß"),)


@pytest.mark.parametrize("raises", [False, True])
def test_a_failure_leaves_the_segment_to_the_rest(raises):
    with pytest.warns(
        combo.ComboWarning, match=r"failed on 1 of the segments(.|\n)*segment 1: (too long|out of memory)"
    ):
        results = combo.combine(ENGINES, SOURCE, judges=Knowing(refuses="house", raises=raises))
    assert texts(results) == ["Das Haus ist groß.", *RIGHT[1:]]
    assert [[issue.kind for issue in each.issues] for each in results] == [["unjudged"], [], []]


def test_a_judge_that_never_works_is_given_up():
    judge, (engines, source) = Knowing(refuses="", raises=True), noisy_engines(300, (0.2, 0.2), 0)
    with pytest.raises(combo.ComboError, match="scored nothing: out of memory"):
        combo.combine(engines, [f"line {number}" for number in range(len(source))], judges=judge)
    assert len(judge.calls) < 30


def test_a_model_tells_one_program_from_another(write):
    engines, _ = noisy_engines(20, (0.2, 0.2), 0)
    source, scores = ["text"] * 20, {name: [place] * 20 for place, name in enumerate(engines)}
    judges = [
        f"command:run=awk -f {write(name, '{ print length }')},better=higher"
        for name in ("one.awk", "two.awk")
    ]
    with pytest.warns(combo.ComboWarning):
        model = combo.tune(engines, source=source, scores=scores, judges=judges[0])
    with pytest.warns(combo.ComboWarning, match="the judge two is taken for one"):
        combo.combine(engines, source, model=model, judges=judges[1])


def simulated(size=400, seed=0, noise=1.0):
    """Engines with a true quality for each text, and a judge that sees it through noise."""
    random = np.random.default_rng(seed)
    hardness = random.exponential(size=size)
    words = [[f"w{n}" for n in random.integers(500, size=12)] for _ in range(size)]
    engines, truth = {}, {}
    for name, skill in zip("abcd", (0.6, 0, 0, 0), strict=True):
        changed = random.random((size, 12)) < 0.15 * hardness[:, None]
        engines[name] = [
            " ".join(
                [*(f"{word}{name}" if flip else word for word, flip in zip(own, flips, strict=True)), name]
            )
            for own, flips in zip(words, changed, strict=True)
        ]
        truth[name] = skill - 2 * hardness + 0.7 * random.normal(size=size)
    return engines, truth, {name: own + noise * random.normal(size=size) for name, own in truth.items()}


def judged_by(write, folder, scores, transform=lambda score: score):
    for name, own in scores.items():
        path = write(f"{folder}/{name}.txt", [repr(float(transform(score))) for score in own])
    return f"scores:path={path.parent}"


def quality(results, truth):
    return np.mean([truth[each.text[-1]][each.index] for each in results])


def test_scale_direction_and_workers_change_nothing(write):
    engines, _, scores = simulated()
    plain = combo.combine(engines, judges=judged_by(write, "plain", scores))
    wide = combo.combine(
        engines, judges=judged_by(write, "wide", scores, lambda score: 70 + 1000 * score), jobs=2
    )
    with pytest.warns(combo.ComboWarning, match="lower is better"):
        errors = combo.combine(
            engines, judges=judged_by(write, "errors", scores, lambda score: 3 - score / 50)
        )
    for other in wide, errors:
        assert texts(other) == texts(plain)
        assert [each.risk for each in other] == pytest.approx([each.risk for each in plain], abs=2e-6)


def test_the_fusion_beats_the_judge_alone_and_the_best_engine(write):
    engines, truth, scores = simulated(1000)
    judge = judged_by(write, "noisy", scores)
    alone = combo.combine(engines, judges=judge, selector="judge")
    assert [each.system for each in alone] == [
        "abcd"[top] for top in np.argmax(list(scores.values()), axis=0)
    ]
    assert quality(combo.combine(engines, judges=judge), truth) > max(
        quality(alone, truth), truth["a"].mean()
    )


def test_a_clear_verdict_beats_an_engines_standing(write):
    engines, _, _ = simulated(200)
    scores = {name: np.full(200, 0.9 if name == "a" else 0.1) for name in engines}
    scores["a"][100], scores["c"][100] = 0.1, 0.9
    results = combo.combine(engines, judges=judged_by(write, "sure", scores))
    assert "".join(each.system for each in results) == "a" * 100 + "c" + "a" * 99


def test_a_document_speaks_for_its_own_segments(combo_cli, write):
    size = 40
    engines = {name: [f"Satz {name}{name}" for _ in range(size)] for name in "ab"}
    first = [1] * 19 + [0.5] + [0.5] + [0] * 19
    command = files(write, engines, ["A sentence"] * size, a=first, b=[1 - each for each in first])
    write("docs.txt", ["one"] * 20 + ["two"] * 20)
    assert combo_cli(*command, "--documents", "docs.txt").lines == ["Satz aa"] * 20 + ["Satz bb"] * 20


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"a": [1, 2, 3], "b": [1, 2, 3]}, "no scores for c"),
        ({"a": [1, 2, 3], "b": [1, 2, 3], "c": [1, 2]}, "2 lines of scores for c, which has 3 segments"),
        ({name: [1, 2, 3, 4] for name in "abc"}, "4 lines of scores for a"),
        ({name: [1, "good", 3] for name in "abc"}, "a.txt, line 2: 'good' is not a number"),
        ({}, "there is no"),
    ],
)
def test_scores_that_do_not_fit_are_refused(combo_cli, write, scores, message):
    assert message in combo_cli(*files(write, **scores), status=1).err


def test_blank_scores_other_systems_and_first(combo_cli, write):
    command = files(write, a=[0, 1, ""], b=[0, 1, ""], c=[1, 1, ""], other=["not read"])
    outcome = combo_cli(*command, "--fail-on", "unjudged", status=3)
    assert outcome.lines == RIGHT
    assert "failed on 1 of the segments" in outcome.err
    assert combo_cli(*command, "--first", 1).lines == RIGHT[:1]


def test_scores_on_another_scale_win_only_their_own_segments(write):
    engines, _, scores = simulated(200)
    plain = texts(combo.combine(engines, judges=judged_by(write, "plain", scores)))
    scores["d"][::20] = 500
    with pytest.warns(combo.ComboWarning, match=r"1.2% of the scores of the judge wild are far better.*500"):
        wild = combo.combine(engines, judges=judged_by(write, "wild", scores) + ",better=higher")
    assert {each.system for each in wild[::20]} == {"d"}
    assert np.mean([each.text == plain[each.index] for each in wild if each.index % 20]) > 0.85


def test_what_is_odd_about_a_judge_is_said(combo_cli, write):
    assert (
        "do not show their direction" in combo_cli(*files(write, a=[0, 1, 1], b=[0, 1, 1], c=[1, 1, 0])).err
    )
    engines, _, scores = simulated(60)
    up, down, flat = (
        judged_by(write, name, scores, transform) + ",better=higher"
        for name, transform in (("up", float), ("down", np.negative), ("flat", lambda _: 7))
    )
    with pytest.warns(combo.ComboWarning, match="up and down rank the translations in opposite ways"):
        combo.combine(engines, judges=[up, down])
    with pytest.warns(combo.ComboWarning, match="every translation the score 7"):
        combo.combine(engines, judges=flat)
    assert "needs a judge" in combo_cli("combine", "engines", "--fail-on", "unjudged", status=1).err


def test_scores_by_line_for_files_in_other_orders_draw_a_warning(combo_cli, write):
    for name, step in ("a", 1), ("c", -1):
        rows = [json.dumps({"id": f"s{id}", "text": text}) for id, text in enumerate(ENGINES[name])]
        write(f"{name}.jsonl", rows[::step])
        write(f"scores/{name}.txt", [1, 2, 3])
    judge = "scores:path=scores,better=higher"
    assert "c were put in the order" in combo_cli("combine", "a.jsonl", "c.jsonl", "--judge", judge).err


def test_scores_of_a_flat_list_come_back(combo_cli, write, tmp_path):
    command = *files(write)[:-1], "scores:path=flat.scores,better=higher"
    combo_cli("convert", "engines", "-s", "source.txt", "--to", "text", "--flat", "-o", "flat")
    lines = (tmp_path / "flat/hypotheses.txt").read_text("utf-8").splitlines()
    write("flat.scores", [Knowing().score(text).score for text in lines])
    assert combo_cli(*command).lines == RIGHT
    write("flat.scores", [1, 2, 3])
    assert "has 3 scores, but the systems have 9" in combo_cli(*command, status=1).err


def test_a_choice_among_scored_systems_has_their_scores(write):
    judge = judged_by(write, "scores", {"a": [0, 2, 4], "c": [1, 2, 0]}) + ",better=higher"
    systems = {"a": ENGINES["a"], "c": ENGINES["c"], "best": RIGHT}
    (score,) = combo.evaluate(systems, judges=judge).scores["best"].values()
    assert score.score == pytest.approx(7 / 3)


def test_a_pipeline_asks_again_after_a_failure(combo_cli, write, tmp_path):
    write("test.txt", SOURCE)
    for name, own in ENGINES.items():
        write(f"test/{name}.txt", own)
    write(
        "judge.sh",
        ["[ -e up ] && first=1 || first=nan", "awk -v f=$first '{ print /groß/ ? 0 : /klein/ ? f : 0 }'"],
    )
    steps = [
        *("[data.test]", 'source = "test.txt"', "[files.engines]", 'path = "{set}"'),
        *("[combine.best]", 'systems = ["engines"]', 'judges = ["command:run=sh judge.sh,better=higher"]'),
    ]
    write("p.toml", steps)
    combo_cli("run", "p.toml", "-o", "out")
    assert (tmp_path / "out/best/test.txt").read_text("utf-8").startswith(ENGINES["a"][0])
    write("up", [])
    combo_cli("run", "p.toml", "-o", "out")
    assert (tmp_path / "out/best/test.txt").read_text("utf-8").startswith(RIGHT[0])


def test_lists_have_a_score_for_each_hypothesis(combo_cli, write):
    write(
        "list.nbest", [f"{id} ||| {text} ||| f= 0 ||| 0" for id, text in zip("00011", "vwxyz", strict=True)]
    )
    write("scores.txt", [1, 3, 2, 5, 4])
    command = "rerank", "list.nbest", "--judge", "scores:path=scores.txt", "--selector", "judge"
    assert combo_cli(*command).lines == ["w", "y"]
    rows = map(json.loads, combo_cli(*command, "--nbest", 3, "--format", "jsonl").lines)
    assert ["".join(each["text"] for each in row["nbest"]) for row in rows] == ["wxv", "yz"]
    write("scores.txt", [1, 3])
    assert "5 hypotheses in its n-best lists" in combo_cli(*command, status=1).err


def test_what_a_judge_needs_is_asked_for():
    with pytest.raises(combo.ComboError, match="compares each translation with its source"):
        combo.combine(ENGINES, judges=Knowing())
    with pytest.raises(combo.ComboError, match="no judge to rank by"):
        combo.combine(ENGINES, selector="judge")


def test_a_metric_that_needs_references_gets_the_rivals():
    assert texts(combo.combine(ENGINES, judges="chrf", selector="judge")) == ENGINES["a"]


def test_a_judge_serves_where_a_metric_does():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", combo.ComboWarning)
        for selector in "oracle:metric", "mbr:utility":
            assert texts(combo.combine(ENGINES, SOURCE, selector=f"{selector}={__name__}:Plain")) == RIGHT


@dataclass
class Plain:
    def judge(self, segments):
        return [[-sum(word in text for word in WRONG) for text in each.texts] for each in segments]


class TestTuning:
    pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

    def test_a_model_from_a_judge_runs_without_it(self, write, tmp_path):
        engines, _, scores = simulated(300)
        combo.tune(engines, judges=judged_by(write, "dev", scores)).save(tmp_path / "model")
        engines, truth, _ = simulated(seed=1)
        taught = quality(combo.combine(engines, model=tmp_path / "model"), truth)
        assert taught > quality(combo.combine(engines), truth) + 0.3

    def test_people_show_which_judge_to_trust(self, write, tmp_path):
        def both(part, seed):
            engines, truth, good = simulated(300, seed, noise=0.3)
            noise = dict(zip(engines, np.random.default_rng(seed + 9).normal(size=(4, 300)), strict=True))
            return (
                engines,
                truth,
                [judged_by(write, f"{part}/{name}", own) for name, own in (("good", good), ("noise", noise))],
            )

        engines, truth, judges = both("dev", 0)
        model = combo.tune(engines, scores=truth, judges=judges)
        assert model.weights["judge.good"] > 4 * abs(model.weights["judge.noise"])
        model.save(tmp_path / "model")
        assert "dev" not in (tmp_path / "model" / "model.json").read_text()
        engines, truth, judges = both("test", 1)
        tuned = combo.combine(engines, model=tmp_path / "model", judges=judges[::-1])
        assert quality(tuned, truth) > quality(combo.combine(engines, judges=judges), truth) + 0.05
        with pytest.raises(
            combo.ComboError, match=r"tuned with the judges good, noise|tuned with the judges good and noise"
        ):
            combo.combine(engines, model=model)

    def test_references_weigh_a_judge_too(self, write):
        engines, references = noisy_engines(120, (0.3, 0.3), 0)
        right = {
            name: [
                len(set(text.split()) & set(reference.split()))
                for text, reference in zip(own, references, strict=True)
            ]
            for name, own in engines.items()
        }
        model = combo.tune(engines, references, judges=judged_by(write, "overlap", right))
        assert model.weights["judge.overlap"] > 0
        assert model.report.gain > combo.tune(engines, references, method="select").report.gain

    def test_a_judge_joins_a_model_that_has_none(self):
        engines, references = noisy_engines(20, (0.1, 0.3, 0.3), 0)
        model = combo.tune(dict(zip("abc", engines.values(), strict=True)), references, method="select")
        assert texts(combo.combine(ENGINES, SOURCE, model=model, judges=Knowing())) == RIGHT


def test_a_pipeline_takes_a_judge_for_each_set(combo_cli, write, tmp_path):
    write("test.txt", SOURCE)
    for name, own in ENGINES.items():
        write(f"test/{name}.txt", own)
        write(f"scores/test/{name}.txt", [Knowing().score(text).score for text in own])
    steps = [
        *("[data.test]", 'source = "test.txt"', "[files.engines]", 'path = "{set}"'),
        *("[combine.best]", 'systems = ["engines"]', 'judges = ["scores:path=scores/{set}"]'),
    ]
    write("p.toml", steps)

    def result():
        combo_cli("run", "p.toml", "-o", "out")
        return (tmp_path / "out/best/test.txt").read_text("utf-8").splitlines()

    assert result() == RIGHT
    write("scores/test/c.txt", [-5, 0, -1])
    assert result() == ENGINES["a"]
