"""Reviewing in the page, and reading back its export. The sentences were written for the project."""

import pytest

import combo
from combo import Hypothesis, Segment
from combo.io.reviews import Review, read_reviews
from combo.qe.predicting import Estimate
from combo.report.estimates import report_estimates
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

SOURCES = ["Die Fähre geht mittags.", "Nimm einen warmen Mantel mit.", "Der Laden ist zu.", "Es regnet."]
SYSTEMS = {
    "a": ["The ferry leaves at noon.", "Bring a warm coat.", "The shop is closed.", "It is raining."],
    "b": ["The ferry leaves at noon.", "Bring a warm coat.", "The shop is closed.", "It is raining."],
    "c": ["The boat goes at midday.", "Take a warm jacket along.", "The store is shut.", "It rains."],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def report(view, path):
    combo.combine(SYSTEMS, SOURCES, report=path)
    return in_document_order(view())


def in_document_order(report):
    report.choose("#sort", "Document order")
    report.page.evaluate("document.activeElement.blur()")
    return report


def segments_of(systems, sources):
    return [
        Segment([Hypothesis(lines[place], name) for name, lines in systems.items()], source, index=place)
        for place, source in enumerate(sources)
    ]


def decisions(report):
    return [(row["id"], row["action"], row["text"]) for row in report.export("#save")]


def test_a_review_by_keyboard_is_read_back(report):
    report.press("a")  # With no row in focus, it only goes to one.
    assert (report.focused(), report.texts("#progress")) == (1, ["0 of 4 reviewed"])
    report.press("a")
    assert report.focused() == 2
    assert report.page.locator("article:focus .line", has_text="jacket").locator("kbd").inner_text() == "3"
    report.press("3", "e")
    report.page.keyboard.type(" 1 a/j")
    report.press("Shift+Enter", "u", "Enter")
    assert (report.focused(), report.texts("#progress")) == (4, ["3 of 4 reviewed"])
    assert report.texts(".state") == ["✓ Accepted", "✓ Picked", "✓ Edited"]

    rows = report.export("#save")
    assert list(rows[0]) == ["id", "source", "text", "action", "original", "system", "segment"]
    assert [(row["id"], row["system"]) for row in rows] == [("0", "a + b"), ("1", "c"), ("2", "")]
    assert read_reviews(report.download("#save"), segments_of(SYSTEMS, SOURCES)) == {
        0: Review("The ferry leaves at noon.", "accepted", "The ferry leaves at noon."),
        1: Review("Take a warm jacket along.", "picked", "Bring a warm coat."),
        2: Review("The shop is closed. 1 a/j\nu", "edited", "The shop is closed."),
    }
    report.press("n", "a")
    assert report.page.is_disabled("#next")


def test_undo_reset_and_cancel(report):
    report.press("n", "a", "k", "3", "a")
    assert [action for _, action, _ in decisions(report)] == ["picked", "accepted"]
    report.press("u", "u")
    assert (report.focused(), decisions(report)) == (1, [("0", "accepted", SYSTEMS["a"][0])])
    report.press("n", "e", "x", "Escape", "k", "r")
    assert report.texts("#progress") == ["0 of 4 reviewed"]
    assert report.page.is_disabled("#save")
    report.press("u")
    assert report.texts(".state") == ["✓ Accepted"]
    report.press("n", "e", "!", "Tab", "3", "u")
    assert report.page.input_value("textarea") == "Bring a warm coat.!"


def test_the_mouse_on_a_phone(report):
    page = report.page
    page.set_viewport_size({"width": 360, "height": 700})
    page.click("#next")
    page.locator("article:focus .line", has_text="boat").get_by_role("button", name="Edit").click()
    page.get_by_label("Translation of segment 1").fill("The boat leaves at noon.")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("button", name="Save").click()
    page.locator("article:focus .line", has_text="jacket").get_by_role("button", name="Pick").click()
    page.locator("article:focus").get_by_role("button", name="Edit").first.click()
    page.get_by_role("textbox", name="Translation").fill("The store is shut.")
    page.get_by_role("button", name="Save").click()
    page.locator("article:focus").get_by_role("button", name="Accept").click()
    assert [action for _, action, _ in decisions(report)] == ["edited", "picked", "picked", "accepted"]


def test_other_layouts_and_input_methods(report):
    def send(**event):
        report.page.locator(":focus").dispatch_event("keydown", event)

    report.press("n")
    send(key="ф", code="KeyA")
    send(key="a", code="KeyA", repeat=True)
    send(key="š", code="Digit3")
    report.press("e")
    send(key="Enter", code="Enter", isComposing=True)
    assert report.texts(".state") == ["✓ Accepted", "✓ Picked"]
    assert report.page.locator("textarea:focus").count() == 1


def test_work_survives_a_reload_and_reports_never_mix(report, view, path):
    report.press("n", "3", "e", "!")
    report = view()
    assert report.texts("#progress") == ["1 of 4 reviewed · 1 edit not saved"]
    assert report.page.input_value("textarea") == "Bring a warm coat.!"
    assert decisions(report) == [("0", "picked", SYSTEMS["c"][0])]

    combo.combine({**SYSTEMS, "c": [*SYSTEMS["c"][:3], "Rain falls."]}, SOURCES, report=path)
    assert view().texts("#progress") == ["0 of 4 reviewed"]
    combo.combine(SYSTEMS, SOURCES, report=path)
    report = view()
    assert report.texts(".state") == ["✓ Picked"]
    report.page.evaluate("() => { window.confirm = () => true }")
    report.page.click("#clear")
    assert view().texts("#progress") == ["0 of 4 reviewed"]


def test_two_tabs_share_the_work(report):
    other = report.page.context.new_page()
    other.goto(report.page.url)
    other.locator("article", has_text="raining").get_by_role("button", name="Accept").click()
    report.page.wait_for_selector(".state")
    report.press("n", "a")
    assert [id for id, _, _ in decisions(report)] == ["0", "3"]


@pytest.mark.parametrize(
    "failure",
    [
        "Object.defineProperty(window, 'localStorage', { get() { throw new Error('denied') } })",
        "Storage.prototype.setItem = (key, text) => { if (text) throw new Error('full') }",
    ],
)
def test_failing_storage_is_told(report, view, failure):
    assert report.page.is_hidden("#unstored")
    report.page.add_init_script(failure)
    report = in_document_order(view())
    report.press("n", "a")
    assert "Export them first" in report.page.inner_text("#unstored:visible")
    assert decisions(report) == [("0", "accepted", SYSTEMS["a"][0])]


def test_awkward_texts_come_back_exactly(view, path):
    texts = [
        '=1+"2",3',
        "'@a;b",
        " -x\r\ny",
        "\ufeff=z",
        "'\x85+y",
        "<img src=x onerror=alert(1)>",
        "\tq\rr ",
    ]
    systems, sources = {"a": texts}, [f"{text} {place}" for place, text in enumerate(texts)]
    combo.combine(systems, sources, report=path)
    report = in_document_order(view())
    report.press("n", *["e", "Enter"] * len(texts))
    expected = {place: Review(text, "accepted", text) for place, text in enumerate(texts)}
    assert read_reviews(report.download("#save"), segments_of(systems, sources)) == expected
    assert not any(
        cell.lstrip()[:1] in tuple("=+-@") for row in report.export("#save") for cell in row.values()
    )

    report.page.locator("article").first.focus()
    report.press("e")
    report.page.fill("textarea", typed := '+<img src=x>"\n,')
    report.press("Enter")
    assert (report.texts(".final .words"), report.page.locator("img").count()) == ([typed], 0)
    assert read_reviews(report.download("#save"), segments_of(systems, sources))[0].text == typed


def test_the_ids_are_those_of_combine(view, combo_cli, write):
    write("in.tsv", ["document\tid\tsource\ta\tb", "x\t7\tEins\tOne\tA", "y\t7\tEins\tOne\tAn"])
    written = combo_cli("combine", "in.tsv", "--format", "csv", "--report", "report.html").lines[1:]
    report = view()
    report.press("n", "a", "a")
    labels = [[row[name] for name in ("id", "document", "source")] for row in report.export("#save")]
    assert labels == [line.split(",")[:3] for line in written] == [["7", "x", "Eins"], ["7", "y", "Eins"]]


def test_tuning_learns_from_the_export(view, path):
    systems, _ = noisy_engines(30, rates=(0.1, 0.1, 0.4))
    combo.combine(systems, report=path)
    report = view()
    assert list(report.table("#engines"))[2] == "e2"
    report.press("n", *"3" * 30)
    model = combo.tune(systems, reviewed=[report.download("#save")], jobs=1)
    assert [each.text for each in combo.combine(systems, model=model)] == systems["e2"]


def test_moving_on_passes_the_first_page(view, path):
    combo.combine(noisy_engines(45)[0], report=path)
    report = in_document_order(view())
    report.press("n", *"a" * 42)
    assert report.focused() == 43
    report.page.fill("#search", "#44")
    assert report.texts("#progress") == ["0 of 1 reviewed · 42 outside the queue"]
    assert len(report.export("#save")) == 42


def test_picking_from_a_list_and_among_rivals(view, path):
    texts = ["first guess", "second guess", "third guess"]
    combo.rerank([[Hypothesis(text, score=-place) for place, text in enumerate(texts)]], report=path)
    report = view()
    report.press("n", "3")
    assert decisions(report) == [("0", "picked", "third guess")]

    rivals = (("x", "Open the green door."), ("y", "Open the gate."))
    list(
        report_estimates(path, [Estimate(0, "Tür auf", "Open it.", 0.5, None, {}, rivals=rivals)], None, 0.9)
    )
    report = view()
    report.press("n", "2")
    assert [(row["text"], row["system"]) for row in report.export("#save")] == [("Open the gate.", "y")]
