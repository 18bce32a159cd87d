"""MQM tables. The sentences and their ratings were written for the project."""

from pathlib import Path

import pytest

import combo
from combo.base.errors import ComboError, ComboWarning

TABLE = Path(__file__).parent / "samples/mqm/mqm.tsv"
HEADER = "system\tdoc\tdocSegId\tglobalSegId\trater\tsource\ttarget\tcategory\tseverity\t# A remark"


def row(system, id, text, category="No-error", severity="No-error", rater="r1"):
    return f"{system}\td\t1\t{id}\t{rater}\t第{id}句\t{text}\t{category}\t{severity}"


def scores(path):
    return [each.features["scores.value"] for each in combo.features(combo.read(path), f"scores:path={path}")]


def test_systems_and_segments_without_marks_or_repeats(read, texts):
    corpus = read(TABLE)
    assert corpus.systems == ("sysA", "sysB", "sysC")
    assert texts(corpus)[1] == [
        "My sister repairs old bicycles.",
        "My sister fixes old bikes.",
        "My sister repairs old bikes.",
    ]
    assert scores(TABLE) == [0, -6, 0, 0, -6, 0]


def test_the_weights(write):
    rows = [
        row("a", 1, "Один<v>,</v>", "Fluency/Punctuation", "minor"),
        row("a", 1, "<v>Один</v>,", "Source issue", "Major"),
        row("b", 1, "<v>Кот</v>", "Non-translation!", "Major"),
        row("b", 1, "<v>Кот</v>", "Accuracy/Mistranslation", "Major", rater="r2"),
        row("c", 1, "Раз <v>кот</v>", "Found", "HOTW-test"),
        row("c", 1, "<v>Раз</v>", "Style/Awkward", "Neutral"),
    ]
    assert scores(write("t.tsv", [HEADER, *rows])) == [-0.1, -15, 0]


def test_segments_are_in_order_of_id_and_a_reference_does_not_vote(read, write):
    rows = [
        row("a", 10, '"Zehn'),
        row("refA", 9, "neun"),
        row("a", 9, "<v>Neun</v>"),
        row("refA", 10, "zehn"),
    ]
    with pytest.warns(ComboWarning, match="as references, and not as systems: refA"):
        corpus = read(write("t.tsv", [HEADER, *rows]))
    assert [(s.source, *s.texts, *s.references) for s in corpus] == [
        ("第9句", "Neun", "neun"),
        ("第10句", '"Zehn', "zehn"),
    ]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row("b", 1, "B", "Other", "Awful"), "line 3: the severity 'awful'"),
        (row("b", 1, "B").replace("第", "別"), "line 3: the source differs"),
        ("b\td\t1", "line 3: 3 cells"),
    ],
)
def test_faults(write, bad, message):
    with pytest.raises(ComboError, match=message):
        scores(write("t.tsv", [HEADER, row("a", 1, "A"), bad]))


def test_tuning_finds_the_scores_by_the_texts(combo_cli, write):
    rows = [row("bad", n, f"Satz <v>{n} da</v>", "Style", "Major") for n in range(12)]
    rows += [row("good", n, f"Der Satz {n}", "Style", "Minor") for n in range(12)]
    write("t.tsv", [HEADER, *rows])
    write("x.txt", [f"Der Satz {n}" for n in reversed(range(12))])
    write("y.txt", [f"Satz {n} da" for n in reversed(range(12))])
    for files, names in ((["t.tsv"], ("good", "bad")), (["x.txt", "y.txt"], "xy")):
        lines = combo_cli("tune", *files, "--scores", "t.tsv", "-o", "model", "-j", 1).lines
        assert [line.split()[:2] for line in lines[1:3]] == [[names[0], "-1.00"], [names[1], "-5.00"]]
    write("y.txt", ["Anders"] * 12)
    refusal = combo_cli("tune", "x.txt", "y.txt", "--scores", "t.tsv", "-o", "model", status=1)
    assert "rates no translation of y" in refusal.err
