"""What a splice must not do to grammar. The sentences were written for the project."""

import re
from pathlib import Path

import pytest

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")
CASE = Path(__file__).parent / "samples" / "splices"
VERBS = [
    r"wird .* (löschen|entfernen)\.|^Das Update (löscht|entfernt) \w+ \w+ dauerhaft\.",
    r"^(?!.*\b(du|dich)\b.*\bSie\b)(?!.*\bSie\b.*\b(du|dich)\b).*(du .* stößt|Sie .* stoßen)\.",
    r"(ist nicht sofort online gegangen|ging nicht sofort online),",
    r"bleibt, ist .*(zu starten|einzuschalten)\.|muss .* werden\.",
]


def offered(texts, decoder):
    """Every splice, under weights that ask only for few words."""
    name = decoder.partition(":")[0]
    systems = {f"e{number}": [text] for number, text in enumerate(texts)}
    weights = {f"{name}.match1": 0.3, f"{name}.words": -0.5, f"{name}.novel2": 0}
    (result,) = combo.combine(systems, decoders=f"{decoder},nbest=300,beam=100", weights=weights, nbest=999)
    return [each.text for each in result.nbest if each.system == name]


@pytest.mark.parametrize("method", ["confusion", "flexible"])
@pytest.mark.parametrize(
    ("texts", "fault"),
    [
        (
            ["Er wird die Daten morgen löschen.", "Er entfernt die Daten morgen."],
            r"wird(?!.*löschen)|entfernt.*löschen",
        ),
        (
            ["Sie ist heute schnell nach Hause gelaufen.", "Sie rannte heute schnell nach Hause."],
            r"ist(?!.*gelaufen)|rannte.*gelaufen",
        ),
        (["Er macht das Licht jetzt aus.", "Er löscht das Licht jetzt."], r"macht(?!.*aus)|löscht.*aus"),
        (
            ["Wir sehen den alten Wagen dort.", "Wir sehen das alte Auto dort."],
            r"alten Auto|alte Wagen|den alte |das alten",
        ),
        (
            [
                "Wenn du magst, ruf uns an und nenne dein Ziel.",
                "Wenn Sie mögen, rufen Sie uns an und nennen Ihr Ziel.",
            ],
            r"\b(du|dein)\b.*\b(Sie|Ihr)\b|\b(Sie|Ihr)\b.*\b(du|dein)\b",
        ),
    ],
)
def test_the_guards_stop_what_the_search_would_do(method, texts, fault):
    options = "margin=0,guarded"
    assert not any(re.search(fault, text) for text in offered(texts, f"{method}:{options}=true"))
    assert any(re.search(fault, text) for text in offered(texts, f"flexible:{options}=false"))


@pytest.mark.parametrize("tuned", [False, True])
@pytest.mark.parametrize("method", ["select", "mbr", "units", "confusion", "flexible"])
def test_no_verb_is_lost_or_doubled(method, tuned):
    systems = {path.stem: path.read_text("utf-8").splitlines() for path in (CASE / "engines").iterdir()}
    source, options = (CASE / "source.txt").read_text("utf-8").splitlines(), {"method": method}
    if tuned:
        clipped = [re.sub(r" \w+\.$", ".", text) for text in systems["b"]]  # These reward a lost verb.
        model = combo.tune(
            {name: own * 3 for name, own in systems.items()}, clipped * 3, source * 3, method=method
        )
        options = {"model": model}
    for result, pattern in zip(combo.combine(systems, source, **options), VERBS, strict=False):
        assert re.search(pattern, result.text), result.text


@pytest.mark.parametrize(
    ("language", "by_words", "smallest"),
    [("en", True, "span"), ("de", False, "span"), ("fi", False, "sentence")],
)
def test_tune_chooses_only_what_is_safe_in_the_language(language, by_words, smallest, tmp_path):
    systems, references = noisy_engines(60)
    combo.tune(systems, references, language=language).save(tmp_path / "model")
    model = combo.load(tmp_path / "model")
    assert max(model.report.methods, key=model.report.methods.get) == "flexible"
    assert (model.method == "flexible") == by_words
    assert (
        f"--method flexible would gain {model.report.methods['flexible']:+.2f}" in str(model.report)
    ) != by_words

    right = "Er rief an, weil es regnete, aber sie hörte nichts."
    faults = [("rief an", "ging weg"), ("regnete", "stark schneite"), ("hörte nichts", "sah wenig")]
    engines = {
        f"e{number}": [right.replace(*faults[(number + line) % 3]) for line in range(15)]
        for number in range(3)
    }
    report = combo.tune(engines, [right] * 15, language=language).report
    assert (report.methods["units"] > report.methods["select"] + 10) == (smallest == "span")
