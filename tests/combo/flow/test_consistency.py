"""One voice across a document. The sentences were written for the project."""

import json
from pathlib import Path

import pytest

import combo
from combo.base.text.address import address_marks, forms_in
from combo.base.text.quotes import with_quotes

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")
CASE = Path(__file__).parents[2] / "plugins" / "decoders" / "samples" / "consistency"
METHODS = ["select", "mbr", "units", "confusion", "flexible"]


def combined(rows, source=None, **options):
    """From each segment's candidates."""
    systems = {f"e{number}": list(own) for number, own in enumerate(zip(*rows, strict=True))}
    return [each.text for each in combo.combine(systems, source, **options)]


@pytest.mark.parametrize("tuned", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_one_translation_term_and_address(method, tuned):
    systems = {path.stem: path.read_text("utf-8").splitlines() for path in (CASE / "engines").iterdir()}
    source, options = (CASE / "source.txt").read_text("utf-8").splitlines(), {"method": method}
    if tuned:
        options = {"model": combo.tune(systems, systems["b"], source, method=method)}
    first, second, third, fourth, _ = map(str, combo.combine(systems, source, **options))
    assert first == third
    assert ("Ordner" in first) == ("Ordner" in second)
    assert ("Sie" in first) == ("Sie" in second) >= ("Sie" in fourth)


REPEATED = [("Öffnen", "Öffnen", "Offen"), ("Offen", "Offen", "Öffnen")]


def test_a_repeat_needs_the_same_document_and_context(combo_cli, write):
    assert combined(REPEATED, ["Open"] * 2) == ["Öffnen"] * 2
    for apart in {"independent": True}, {"documents": ["menu", "ticket"]}:
        assert combined(REPEATED, ["Open"] * 2, **apart) == ["Öffnen", "Offen"]
    for name, own in zip("abc", zip(*REPEATED, strict=True), strict=True):
        write(f"engines/{name}.txt", list(own))
    for comments, expected in (["verb", "verb"], "Öffnen"), (["verb", "status"], "Offen"):
        write("s.jsonl", [json.dumps({"source": "Open", "comment": each}) for each in comments])
        write("s.csv", ["source,context", *(f"Open,{each}" for each in comments)])
        for source in "s.jsonl", "s.csv":
            assert combo_cli("combine", "engines", "-s", source).lines == ["Öffnen", expected]


def test_a_repeat_takes_what_an_engine_wrote_before(combo_cli, write):
    write("s.txt", ["Save the file."] * 2)
    write("a.txt", ["Die Datei speichern.", "Datei speichern."])
    write("b.txt", ["Die Datei speichern.", "Diese Datei speichern."])
    lines = combo_cli(
        "combine", "a.txt", "b.txt", "-s", "s.txt", "--format", "jsonl", "--report", "r.html"
    ).lines
    assert {(row["text"], row["system"]) for row in map(json.loads, lines)} == {("Die Datei speichern.", "a")}


def test_what_is_wrong_or_unrelated_is_not_repeated():
    assert combined([("Hallo!", "Hallo!"), ("Hallo!", "Hallo, %s!")], ["Hello, %s!"] * 2) == [
        "Hallo!",
        "Hallo, %s!",
    ]
    assert (
        combined([("Er ist kaputt.",) * 2, ("Sie ist kaputt.",) * 2], ["It is broken."] * 2)[1]
        == "Sie ist kaputt."
    )
    assert combined([("Bank", "Bank"), ("Ufer", "Ufer")], ["bank"] * 2) == ["Bank", "Ufer"]


@pytest.mark.parametrize("method", METHODS)
def test_the_space_at_the_end_is_kept(method):
    assert combined([("Summe:", "Summe:", "Sonne: ")], ["Total: "], method=method) == ["Summe: "]


def test_an_engine_that_trims_loses_no_space(combo_cli):
    engine = "a=command:run=sed 's/ *$//'"
    lines = combo_cli("combine", "-s", CASE / "context.jsonl", "--engine", engine, "--format", "jsonl").lines
    assert json.loads(lines[2])["text"] == "Total: "


QUOTED = [
    ("Er sagte „ja“ dazu.", "Er sagte „ja“ dazu.", 'Er meinte "ja" hierzu.'),
    ("Sie rief „halt“ aus.", "Sie rief „halt“ aus.", 'Sie schrie "halt" laut.'),
    ("Man nennt es „gut“.", 'Es heißt dort "gut".', 'Es heißt dort "gut".'),
]


def test_selection_chooses_for_quotes_and_splicing_changes_them():
    assert combined(QUOTED, independent=True)[2] == 'Es heißt dort "gut".'
    assert combined(QUOTED)[2] == combined(QUOTED, method="mbr")[2] == "Man nennt es „gut“."
    for method in METHODS[2:]:
        assert combined(QUOTED, method=method)[2] == "Es heißt dort „gut“."


def test_a_model_keeps_the_quotes_of_its_references(tmp_path):
    references = [f"Er sagte »ja« zu Nummer {number}." for number in range(10)]
    straight = [text.replace("»", '"').replace("«", '"') for text in references]
    systems = {"a": straight, "b": [text.replace("sagte", "meinte") for text in straight]}
    model = combo.tune(systems, references, method="units")
    assert model.report.best_score == pytest.approx(
        combo.evaluate(straight, references).scores["system"]["bleu"].score
    )
    model.save(tmp_path / "model")
    assert list(map(str, combo.combine(systems, model=tmp_path / "model"))) == references


@pytest.mark.parametrize(
    ("text", "source", "expected"),
    [
        ('Er sagte "ja" und „nein".', "", "Er sagte „ja“ und „nein“."),
        ('Ein 24" und ein 27" Bildschirm', "", None),
        ('Sie sagte: "Er rief "halt" aus."', "", None),
        ('Siehe <a href="x">"hier"</a>', "", None),
        ('Setze name="Wert" ein.', "", None),
        ('Tippe git commit -m "Text" ein.', "", None),
        ('Tippe echo "hallo" ein.', 'Type echo "hello".', None),
        ('Nutze `grep "x"` dafür.', "", None),
        ('Rufe print("hallo") auf.', "", None),
        ('["rot", "grün"]', "", None),
        ('1,"Smith, John","rotes Auto"', "", None),
        ('WENN(A1; "Ja"; "Nein")', "", None),
        ('<code>cd "Meine Dateien"</code>', "", None),
        ('title: "Speichern"', 'title: "Save"', None),
        ('"Anna" <anna@example.org>', "", None),
    ],
)
def test_only_plain_quotations_are_restyled(text, source, expected):
    assert with_quotes(text, "„“", source) == (expected or text)


def test_french_quotes_get_their_spaces():
    assert (
        with_quotes('Dites "oui" ou «non» ou « bof ».', "«»", language="fr")
        == "Dites «\xa0oui\xa0» ou «\xa0non\xa0» ou « bof »."
    )


@pytest.mark.parametrize("method", METHODS)
def test_code_keeps_its_straight_quotes(method):
    row = ['Tippe git commit -m "fix"'] * 2 + ["Tippe git commit -m „fix“"]
    assert combined([*QUOTED, row], method=method)[-1] == row[0]


def test_meaning_outranks_the_voice():
    def last(*row):
        rows = [*addressed(8, 0), row]
        systems = {f"e{number}": list(own) for number, own in enumerate(zip(*rows, strict=True))}
        return combo.combine(systems, language="de")[-1]

    assert (
        "nicht"
        in last("Das dürfen Sie nicht nehmen.", "Das sollen Sie nicht nehmen.", "Das musst du nehmen.").text
    )
    odd = last("Heute fahren Sie nach Bonn.", "Heute fahren Sie bis Bonn.", "Morgen fliegst du weit weg.")
    assert (odd.system, [issue.kind for issue in odd.issues]) == ("e2", ["voice"])


def test_chinese_quotes_lose_their_spaces():
    assert with_quotes('他说 "你好 "就走了。', "“”") == "他说“你好”就走了。"


@pytest.mark.parametrize(
    ("language", "formal", "informal", "neither"),
    [
        ("de", "Bitte öffnen Sie es.", "Bitte öffne es.", "Ich öffne es."),
        ("de", "Sie können gehen.", "Du kannst gehen.", "Man kann gehen."),
        ("fr", "Ouvrez le dossier.", "Ouvre le dossier.", "Ouvrir le dossier."),
        ("cs", "Otevřete složku.", "Otevři složku.", "Otevřít složku."),
        ("ru", "Откройте папку.", "Открой папку.", "Открыть папку."),
        ("uk", "Ви можете піти.", "Ти можеш піти.", "Можна піти."),
        ("es", "¿Usted viene?", "¿Tú vienes?", "¿Él viene?"),
        ("zh", "您好。", "你好。", "你们好。"),
    ],
)
def test_forms_of_address(language, formal, informal, neither):
    marks = address_marks(language, [formal, informal, neither])
    assert list(map(forms_in, marks)) == [{"formal"}, {"informal"}, set()]


def test_she_is_no_form_of_address():
    assert address_marks("de", ["Sie kommt morgen.", "Morgen kommt sie."]) == [[], []]


def addressed(size, formal):
    """So many of three engines are formal."""
    return [
        [
            f"Hier {'sehen Sie' if engine < formal else 'siehst du'} {('Bild', 'Foto', 'Motiv')[engine]} {line}."
            for engine in range(3)
        ]
        for line in range(size)
    ]


def test_address_changes_only_on_strong_evidence():
    def formal(rows, **options):
        return "".join("u" if "du" in text else "S" for text in combined(rows, language="de", **options))

    rows = addressed(6, 2) + addressed(2, 1) + addressed(6, 2)
    assert formal(rows, independent=True) == "SSSSSSuuSSSSSS"
    assert formal(rows) == "S" * 14
    assert formal(rows, documents=["a"] * 6 + ["b"] * 2 + ["c"] * 6) == "SSSSSSuuSSSSSS"
    assert formal(addressed(6, 3) + addressed(6, 0) + addressed(2, 2)) == "SSSSSSuuuuuuuu"


def test_a_source_with_both_forms_is_followed():
    rows = addressed(6, 2) + addressed(1, 1) + addressed(6, 2)
    source = [f"Tady vidíte obrázek číslo {line}, který jsme pro vás připravili." for line in range(13)]
    source[6] = "Tady vidíš svůj obrázek, který jsme připravili."
    assert "siehst du" in combined(rows, source, language="de")[6]


def test_a_term_keeps_one_rendering():
    source = ["The folder is empty.", "No folder was found.", "Which folder now?", "It rains."]
    frames = ["Dieser {} ist leer.", "Kein {} gefunden.", "Welcher {} nun?"]
    words = [
        ("Ordner", "Ordner", "Speicher"),
        ("Ordner", "Ordner", "Speicher"),
        ("Ordner", "Speicher", "Speicher"),
    ]
    rows = [
        *(list(map(frame.format, own)) for frame, own in zip(frames, words, strict=True)),
        ["Es regnet."] * 3,
    ]
    assert combined(rows, source, independent=True)[2] == "Welcher Speicher nun?"
    assert combined(rows, source)[2] == "Welcher Ordner nun?"


def test_workers_change_nothing():
    rows = (addressed(7, 2) + addressed(5, 1) + QUOTED) * 40
    source = [f"See picture {line % 50} there" for line in range(len(rows))]
    assert combined(rows, source, jobs=2) == combined(rows, source, jobs=1)
