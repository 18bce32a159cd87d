"""The segments whose review would teach most. The sentences were written for the project."""

import pytest

import combo
from combo.report.teaching import Lesson, teaching_order

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

FERRY = (
    "The last ferry to the island leaves the harbour shortly after noon.",
    "Soon past midday, the final boat sails from the port for the isle.",
    "A little later than twelve, our closing crossing will depart.",
)


def test_the_page_offers_real_choices_that_are_quick_to_read(view, tmp_path):
    rows = [
        [FERRY[0]] * 3,
        [FERRY[0], FERRY[0], FERRY[0].replace("harbour", "harbor")],
        [" ".join(f"{text} {number}" for number in range(20)) for text in FERRY],
        [FERRY[0], "", ""],
        FERRY,
    ]
    combo.combine(dict(zip("abc", zip(*rows, strict=True), strict=True)), report=tmp_path / "report.html")
    report = view()
    report.choose("#queue", "Most to learn from")
    assert report.numbers() == [5, 3, 2]
    report.page.fill("#worst", "1")
    assert report.numbers() == [5]


def test_a_close_call_comes_first_on_any_scale():
    for unit in (1e-4, 1e4):
        margins = enumerate((3 * unit, 0.0, unit))
        assert teaching_order({key: Lesson(1, each, None, (0, 1)) for key, each in margins}) == [1, 2, 0]


@pytest.mark.parametrize("other", [{"document": "y"}, {"contest": (0, 2)}])
def test_the_offer_is_spread(other):
    usual = Lesson(1.0, 0.0, "x" if "document" in other else None, (0, 1))
    lessons = {0: usual, 1: usual, 2: usual._replace(worth=0.95)}
    assert teaching_order(lessons) == [0, 1, 2]
    assert teaching_order(lessons | {2: lessons[2]._replace(**other)}) == [0, 2, 1]
