"""Names in Latin letters inside other scripts. The sentences were written for the project."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "samples/mixed-script"
NAMES = ["Install Microsoft Visual Studio Code Insiders.", "See https://example.org/downloads/latest/notes."]
PLAIN = ["The museum is closed on Mondays.", "The river froze over."]


@pytest.mark.parametrize("sides", [("en", "ja"), ("ja", "en")])
def test_japanese_with_product_names(combo_cli, sides):
    source, target = (FOLDER / f"{side}.txt" for side in sides)
    assert len(combo_cli("qe", "filter", "-s", source, "-t", target, "-j", 1).lines) == 9


@pytest.mark.parametrize(
    "targets",
    [
        [
            "安装 Microsoft Visual Studio Code Insiders。",
            "见 https://example.org/downloads/latest/notes。",
            "博物馆周一闭馆。",
            "河水结冰了。",
        ],
        [
            "Microsoft Visual Studio Code Insiders를 설치",
            "https://example.org/downloads/latest/notes 참조",
            "박물관은 월요일에 쉽니다.",
            "강이 얼었습니다.",
        ],
        [
            "Ставьте Microsoft Visual Studio Code Insiders.",
            "См. https://example.org/downloads/latest/notes.",
            "Музей закрыт по понедельникам.",
            "Река замёрзла.",
        ],
    ],
)
def test_names_are_kept_and_another_language_is_not(combo_cli, write, targets):
    write("s", [*NAMES, *PLAIN, "Install Visual Studio."])
    write("t", [*targets, "Installez Visual Studio."])
    outcome = combo_cli("qe", "filter", "-s", "s", "-t", "t", "-j", 1)
    assert [line.split(" ||| ")[1] for line in outcome.lines] == targets
    assert "script" in outcome.err
