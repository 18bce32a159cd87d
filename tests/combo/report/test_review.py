"""What the report tells a reviewer, and finding one's way in it. The sentences were written for the project."""

import numpy as np
import pytest

import combo
from combo.base.issues import Issue
from combo.qe.predicting import Estimate
from combo.report import digest
from combo.report.estimates import report_estimates
from helpers import WORDS, noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


class Planted:
    """Finds fault with three segments, whatever their text."""

    columns = ("planted",)
    found = {
        4: [("tone", "too <b>blunt</b>"), ("tone", "shouts"), ("term", "lost Kundenkonto")],
        17: [("term", "=lost Warenkorb")],
        29: [("term", "lost Kasse")],
    }

    def __call__(self, segment):
        return np.zeros((len(segment), 1))

    def issues(self, segment, row):
        return self.found.get(segment.index, [])


def test_issues_are_shown_counted_found_and_exported(view, path):
    results = combo.combine(noisy_engines(30)[0], features=[Planted()], report=path)
    flagged = sorted((5, 18, 30), key=lambda number: -results[number - 1].risk)
    report = view()
    assert report.numbers()[:3] == flagged
    assert report.table("#issues") == {
        "term": ["3", "#5: lost Kundenkonto"],
        "tone": ["1", "#5: too <b>blunt</b>"],
    }
    assert "3 segments with issues" in report.texts("#verdict")[0]
    cells = {int(row["segment"]): row["issues"] for row in report.export()}
    assert cells[5] == "tone: too <b>blunt</b>; tone: shouts; term: lost Kundenkonto"
    assert (cells[18], cells[1]) == ("term: =lost Warenkorb", "")

    report.choose("#sort", "Least confident first")
    assert report.numbers()[:3] != flagged
    report.choose("#sort", "Queue order")
    report.choose("#kind", "Any issue (3)")
    assert report.numbers() == flagged
    report.page.fill("#search", "warenkorb")
    assert (report.numbers(), report.texts(".found")) == ([18], ["Warenkorb"])
    report.page.click("#issues a:has-text('tone')")
    assert report.numbers() == [5]
    assert report.texts(".issues .words div")[1:] == ["tone: shouts", "term: lost Kundenkonto"]


def test_a_long_input_keeps_the_segments_with_issues(view, path, monkeypatch):
    monkeypatch.setattr(digest, "MOST_SEGMENTS", 4)
    combo.combine(noisy_engines(30)[0], features=[Planted()], report=path)
    assert sorted(view().numbers()[:3]) == [5, 18, 30]


def test_an_evaluation_shows_the_issues_of_the_best_system(view, path):
    sources = ["Good morning, dear friends.", "Welcome back to the shop, %1$s."]
    references = ["Guten Morgen, liebe Freunde.", "Willkommen zurück im Laden, %1$s."]
    systems = {"a": ["Morgen.", "Hallo %1$s."], "b": ["Tag, Freunde.", "Willkommen zurück im Laden."]}
    combo.evaluate(systems, references, source=sources, metrics=["chrf"], report=path)
    report = view()
    assert report.numbers()[0] == 2
    assert "lost %1$s" in report.texts("article .issues")[0]


def test_tuning_has_one_verdict(view, path):
    verdicts = set()
    for seed in range(8):
        systems, references = noisy_engines(20, rates=(0.1, 0.15, 0.2), seed=seed)
        tuned = combo.tune(systems, references, method="select", report=path, jobs=1).report
        if tuned.falls_back:
            continue
        report, chance = view(), "could be chance" in str(tuned)
        assert ("could be chance" in report.texts("#verdict")[0]) == chance
        assert report.table("#scores")["Combined"][0][-1] == ("≈" if chance else "▲")
        verdicts.add(chance)
    assert verdicts == {True, False}


def test_engines_that_wrote_the_same_share_the_credit(view, path):
    first, second = "the ferry leaves at noon", "bring a warm coat"
    systems = {"a": [first, second], "b": [first, "take one jacket"], "c": ["a boat goes by day", second]}
    combo.combine(systems, report=path)
    report = view()
    assert {name: row[0] for name, row in report.table("#engines").items()} == {
        "a": "50%",
        "b": "25%",
        "c": "25%",
    }
    report.choose("#origin", "c")
    assert report.numbers() == [2]
    assert report.texts(".result .who bdi") == ["a", "c"]


def test_each_word_of_a_splice_is_shared(view, path):
    systems = {"a": ["grey cat sat here"], "b": ["black cat sat there"], "c": ["black dog lay here"]}
    (result,) = combo.combine(systems, decoders="confusion:voting=true", report=path)
    assert result.text == "black cat sat here"
    # Each word has two writers: a and b have three of the four words, and c has two.
    assert {name: row[0] for name, row in view().table("#engines").items()} == {
        "a": "38%",
        "b": "38%",
        "c": "25%",
    }


def test_the_network_gives_the_words_of_a_splice_their_votes(view, path):
    random = np.random.default_rng(0)

    def garbled(line):
        words = [word for word in line.split() if random.random() > 0.15]
        for _ in range(3):
            words.insert(random.integers(len(words) + 1), random.choice(WORDS))
        return " ".join(words)

    systems = {name: list(map(garbled, lines)) for name, lines in noisy_engines(40)[0].items()}
    combo.combine(systems, method="confusion", report=path)
    report = view()
    report.page.locator("article details").evaluate_all("all => all.forEach(each => each.open = true)")
    report.page.wait_for_function("() => document.querySelectorAll('.network').length === 40")
    assert not [text for text in report.texts(".network tspan") if text in (" 0%", " (moved)")]


def estimated(path, estimates, model=None):
    list(report_estimates(path, estimates, model, 0.9))


def test_an_estimate_is_explained_by_what_makes_it_worse(view, path):
    rivals = (("x", "Open the green door."), ("y", "Open the gate."))
    lost = (Issue("number", "lost 3"),)
    estimated(
        path,
        [
            Estimate(0, "Eins", "One.", 0.9, None, {"peers.chrf": 0.4}),
            Estimate(
                1, "Tür auf", "Open the door.", 0.55, None, {"peers.chrf": 0.05}, rivals=rivals, risk=0.1
            ),
            Estimate(
                2,
                "3 Uhr",
                "Time.",
                0.6,
                None,
                {"peers.chrf": 0.4, "issues.number": -0.3},
                issues=lost,
                risk=1,
            ),
        ],
    )
    report = view()
    assert report.numbers() == [3, 2, 1]
    assert report.texts(".reasons .words") == [
        "The issues above",
        "Below-average agreement with the other engines",
    ]
    assert report.page.locator(".rivals .words").all_inner_texts() == [text for _, text in rivals]
    assert report.texts(".rivals .differs") == ["green", "gate"]
    report.page.fill("#search", "gate")
    assert [(row["segment"], row["x"], row["y"]) for row in report.export()] == [
        ("2", *dict(rivals).values())
    ]


def test_a_model_does_not_call_a_measure_a_fault(view, path, combo_cli, examples):
    folder = examples / "qe/test"
    given = ["-s", folder / "source.txt", "-t", folder / "mt.txt", "--post-edits", folder / "post-edits.txt"]
    combo_cli("qe", "train", *given, "-j", 1, "--regressor", "linear", "-o", "model")
    # The model estimates edits, so a positive effect is for the worse.
    drivers = {"surface.added_repetition": 0.1, "overlap.copied": 0.2, "target_lm.mean": -0.3}
    model = combo.Estimator.load(path.with_name("model"))
    estimated(path, [Estimate(0, "Anna …", "Anna ...", 0.5, (0.1, 0.9), drivers)], model)
    assert view().texts(".reasons .words") == [
        "How much of its spelling it shares with the source · Its words and punctuation"
    ]


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("Get Microsoft Visual Studio Code Insiders", "نزّل Microsoft Visual Studio Code Insiders"),
        ("See https://example.org/help/getting-started", "https://example.org/help/getting-started انظر"),
        ("The word שלום means peace", "<b class='new'>iPhone Pro Max</b> חדש"),
    ],
)
def test_names_and_addresses_do_not_turn_a_text_round(view, path, source, text):
    combo.combine({"a": [text], "b": [text]}, [source], report=path)
    page = view().page
    assert [page.get_attribute(f".{line} .words", "dir") for line in ("given", "result")] == ["ltr", "rtl"]


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("الكتاب", ["الْكِتَابَ"]),
        ("قَلَم", ["قـلم"]),
        ("احمد", ["أحمد"]),
        ("שלום", ["שָׁלוֹם"]),
        ("CAFE ouvert", ["cafe\u0301 ouvert"]),
        ("किताब", ["किताब"]),
        ("कताब", []),
        ("か", []),
    ],
)
def test_the_search_passes_over_optional_marks_and_shows_its_matches(view, path, wanted, found):
    lines = ["قَرَأَ أحمد الْكِتَابَ", "هذا قـلم", "שָׁלוֹם לך", "le cafe\u0301 ouvert", "यह किताब", "がっこう"]
    combo.combine({"a": lines}, report=path)
    report = view()
    report.page.fill("#search", wanted)
    assert len(report.numbers()) == len(found)
    assert "".join(report.texts(".found")) == "".join(found)
    assert set(report.texts(".result .words")) <= set(lines)


def test_a_narrow_page_says_where_columns_are_hidden(view, path):
    systems, references = noisy_engines(10)
    combo.evaluate(systems, references, metrics=["bleu", "chrf", "ter"], report=path)
    page = view().page
    assert page.locator(".overflow:visible").count() == 0
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_selector("#scores .overflow")
    assert page.is_hidden("#engines .overflow")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.parametrize("key", "jk")
@pytest.mark.parametrize("presses_before", [0, 1])
def test_the_keys_go_on_from_where_the_reader_has_scrolled(view, path, key, presses_before):
    combo.combine(noisy_engines(40)[0], report=path)
    report = view()
    for _ in range(presses_before):
        report.page.keyboard.press("j")
    report.page.locator("article").nth(20).evaluate("row => row.scrollIntoView()")
    report.page.keyboard.press(key)
    (focused,) = report.texts("article:focus .number")
    assert report.numbers().index(int(focused[1:])) == 20
