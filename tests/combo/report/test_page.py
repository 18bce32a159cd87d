"""The report in a browser. The sentences were written for the project."""

import json
from statistics import fmean, median

import pytest
import sacrebleu

import combo
from combo.base.issues import Issue
from combo.io.rows import unguard
from combo.report import digest
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


def riskiest_first(results):
    return [each.index + 1 for each in sorted(results, key=lambda each: -each.risk)]


def test_sort_filter_and_export(view, path):
    systems, references = noisy_engines(50)
    sources = [f"Quelle {'ÜBER' if number % 10 == 3 else 'unter'} {number}" for number in range(50)]
    results = combo.combine(systems, sources, references=references, report=path)
    report, order = view(), riskiest_first(results)
    assert report.numbers() == order[:40]
    report.page.click("#more")
    assert report.numbers() == order
    assert report.page.is_hidden("#more")

    report.choose("#sort", "Document order")
    report.page.fill("#search", "über")
    assert report.numbers() == [4, 14, 24, 34, 44]
    report.page.fill("#search", "#7")
    assert report.numbers() == [7]
    report.page.fill("#search", "nowhere")
    assert report.numbers() == []
    assert report.page.is_disabled("#export")

    report.page.fill("#search", "")
    report.page.fill("#limit", "70")
    report.choose("#origin", "e1")
    written = [each for each in results if each.text == systems["e1"][each.index]]
    wanted = [each for each in written if each.confidence < 0.7]
    assert 0 < len(wanted) < len(written)
    assert report.numbers() == [each.index + 1 for each in wanted]
    rows = report.export()
    assert [(row["source"], row["translation"], row["reference"]) for row in rows] == [
        (each.source, each.text, references[each.index]) for each in wanted
    ]
    assert [set(row["engine"].split(" + ")) for row in rows] == [
        {name for name, lines in systems.items() if lines[each.index] == each.text} for each in wanted
    ]
    assert [float(row["confidence"]) for row in rows] == [round(100 * each.confidence, 1) for each in wanted]


def test_the_worst_few_are_one_step(view, path):
    systems = {name: lines * 2 for name, lines in noisy_engines(15)[0].items()}
    results = combo.combine(systems, review="10%", report=path)
    report, order = view(), riskiest_first(results)
    assert order[1] == order[0] + 15  # Of equals, the earlier comes first.
    assert sorted(report.numbers()) == [each.index + 1 for each in results if each.review]
    for asked, size in (("7", 7), ("10%", 3), ("11 %", 4), ("2,5%", 1), ("500", 30), ("", 30), ("few", 30)):
        report.page.fill("#worst", asked)
        assert report.numbers() == order[:size]
        assert ("takes a number" in report.texts("#count")[0]) == (asked == "few")
    report.page.fill("#worst", "5")
    report.choose("#sort", "Document order")
    assert [int(row["segment"]) for row in report.export()] == sorted(order[:5])


class Terse:
    """Counts words as faults, and cannot read the word `barge`."""

    name, higher_is_better, cached = "terse", False, False

    def judge(self, segments):
        def verdict(text):
            errors = [Issue("judge", "<b>very</b> is padding")] if "very" in text else []
            return None if "barge" in text else combo.Judgement(len(text.split()), tuple(errors))

        return [list(map(verdict, segment.texts)) for segment in segments]


def test_the_judges_speak_beside_each_candidate(view, path):
    texts = ["The ferry is late.", "The ferry is very late.", "The barge is late."]
    systems = {name: [text] for name, text in zip("abc", texts, strict=True)}
    combo.combine(systems, ["Die Fähre kommt zu spät."], judges=[Terse()], report=path, jobs=1)
    report = view()
    report.open_segment()
    assert dict(zip(report.texts("details .words"), report.texts("details .verdicts"), strict=True)) == {
        texts[0]: "terse↓ 4",
        texts[1]: "terse↓ 5judge: <b>very</b> is padding (terse)",
        texts[2]: "terse↓ no score",
    }
    assert (report.texts(".result .verdicts"), report.export()[0]["judge:terse"]) == (["terse↓ 4"], "4")


def test_an_evaluation_by_a_judge_alone(view, path):
    systems = {"a": ["It is late.", "It rains."], "b": ["It is very late now.", "It is raining."]}
    combo.evaluate(systems, source=["Es ist spät.", "Es regnet."], judges=[Terse()], report=path, jobs=1)
    report = view()
    scores = {name: float(row[0].partition("±")[0]) for name, row in report.table("#scores").items()}
    assert (scores, report.page.locator("#engines").count()) == ({"a": 2.5, "b": 4}, 0)


def test_the_summary_of_a_combination(view, path):
    systems, references = noisy_engines(60)
    systems["e3"][:4] = [""] * 4
    texts = [each.text for each in combo.combine(systems, references=references, report=path)]
    report, outputs = view(), {**systems, "Combined": texts}
    scores = report.table("#scores")
    for name, lines in outputs.items():
        assert scores[name][0].startswith(f"{sacrebleu.corpus_bleu(lines, [references]).score:.2f}±")
        assert scores[name][1].startswith(f"{sacrebleu.corpus_chrf(lines, [references]).score:.2f}±")
    assert (scores["Combined"][0][-1], scores["e3"][0][-1]) == ("▲", "▼")
    assert "better than the best engine" in report.texts("#verdict")[0]

    short = [place for place, text in enumerate(texts) if len(text.split()) <= 10]
    bleu = sacrebleu.corpus_bleu([texts[i] for i in short], [[references[i] for i in short]]).score
    assert report.table("#lengths")["Combined"][0] == f"{bleu:.1f}"

    _, same, _, failed = report.table("#engines")["e3"]
    assert (same, failed) == (f"{fmean(map(str.__eq__, systems['e3'], texts)):.0%}", "4")
    alike, chrf1 = report.table("#alike"), sacrebleu.CHRF(beta=1)
    mean = fmean(
        chrf1.sentence_score(a, [b]).score for a, b in zip(systems["e0"], systems["e3"], strict=True) if b
    )
    assert alike["e0"][list(alike).index("e3")] == f"{mean:.0f}"
    assert report.table("#weights")["Missing tags"] == ["checks.lost_tags", "−1"]


def test_origins_disagreement_and_the_network(view, path):
    systems = {
        "a": ["the grey cat sat on the old mat 🐈 all night"],
        "b": ["the black cat sat on the old rug 🐈 all day"],
        "c": ["the black cat lay on the old mat 🐈 all day long"],
    }
    (result,) = combo.combine(systems, decoders="confusion:voting=true", report=path)
    assert result.text == "the black cat sat on the old mat 🐈 all day"
    report = view()
    spans = report.page.locator(".result .from").evaluate_all("all => all.map(s => [s.title, s.textContent])")
    assert "".join(text for _, text in spans) == result.text
    assert [(name, word) for name, text in spans for word in text.split()] == [
        (word.system, word.text) for word in result.words
    ]
    assert report.texts(".network") == report.texts("article .disputed") == []
    article = report.open_segment()
    assert sorted(report.texts("article .differs")) == ["grey", "lay", "long", "night", "rug"]
    columns = [each.get_attribute("aria-label") for each in article.locator(".network svg").all()]
    assert columns[:4] == ["the 100%", "black 67%, or grey 33%", "cat 100%", "sat 67%, or lay 33%"]
    assert columns[-1] == "no word 67%, or long 33%"

    combo.combine({name: [f"we saw a {name} today"] for name in ("fox", "dog", "owl")}, report=path)
    assert view().texts("article .disputed") in (["fox"], ["dog"], ["owl"])


@pytest.mark.parametrize("command", ["combine", "evaluate", "tune"])
def test_markup_and_formulas_stay_text(view, combo_cli, write, command):
    def hostile(start, label):
        return f'{start}</script><script>alert(1)</script><img src=x onerror=alert(2)>",\n$data <!-- {label}'

    names = [f"={name}<img src=x onerror=alert(3)>" for name in "ab"]
    records = [
        {
            "id": hostile("=1+", number),
            "document": hostile("@SUM(", number),
            "source": hostile("+cmd|", number),
            "reference": hostile("-2+", number),
            **{name: hostile(" =A1&", f"{number} {name[1]}") for name in names},
        }
        for number in range(5)
    ]
    options = ["--method", "select", "-f", "system", "-o", "model"] * (command == "tune")
    combo_cli(
        command, write("all.jsonl", list(map(json.dumps, records))), *options, "--report", "report.html"
    )
    report = view()
    report.choose("#sort", "Document order")
    report.choose("#rival", names[1])
    report.open_segment()
    assert report.page.locator("img").count() == 0
    assert report.page.locator("script").count() == 2
    assert set(records[0].values()) <= set(report.texts("article :is(.words, bdi)"))
    assert set(names) <= set(report.table("#scores"))

    rows = report.export()
    assert not any(cell.lstrip()[0] in "=+-@" for row in rows for cell in (*row, *row.values()))
    for row, record in zip(rows, records, strict=True):
        cells = {unguard(key): unguard(cell) for key, cell in row.items()}
        cells[cells["engine"]] = cells["translation"]
        assert all(cells[key] == record[key] for key in ("id", "document", "source", "reference", names[1]))
        assert cells["translation"] == record[cells["engine"]]


def test_an_evaluation_compares_two_engines(view, path):
    systems, references = noisy_engines(30, rates=(0.4, 0.1))
    result = combo.evaluate(systems, references, oracle=True, baseline="e0", report=path)
    report = view()
    scores = report.table("#scores")
    assert list(scores) == ["e1", "e0", "Best possible choice"]
    ter = result.scores["e1"]["ter"]
    assert scores["e1"][2] == f"{ter.score:.2f}±{(ter.interval[1] - ter.interval[0]) / 2:.2f}▲"
    report.choose("#rival", "e0")
    report.choose("#sort", "Compared engine loses most")
    chrf = {
        name: [sacrebleu.sentence_chrf(a, [b]).score for a, b in zip(lines, references, strict=True)]
        for name, lines in systems.items()
    }
    widest = max(range(30), key=lambda place: chrf["e1"][place] - chrf["e0"][place])
    assert report.texts("article:first-child .words") == [
        lines[widest] for lines in (references, systems["e1"], systems["e0"])
    ]

    combo.evaluate({"only": systems["e0"]}, references, report=path)
    report = view()
    assert chrf["e0"][report.numbers()[0] - 1] < median(chrf["e0"]) < chrf["e0"][report.numbers()[-1] - 1]
    report.choose("#sort", "Worst first")
    assert report.numbers()[0] == chrf["e0"].index(min(chrf["e0"])) + 1


def test_tuning_shows_the_cross_validated_figures(view, path):
    systems, references = noisy_engines(40)
    tuned = combo.tune(systems, references, method="select", report=path).report
    report = view()
    assert report.table("#scores")["Combined"][0].startswith(f"{tuned.score:.2f}±")
    assert f"{tuned.gain:+.2f}" in report.texts("#tiles dd")
    assert {name: row[-1] for name, row in report.table("#engines").items()} == {
        each.system: f"{each.loss + 0:.2f}" for each in tuned.contributions
    }


def test_tuning_to_human_scores(view, combo_cli, write):
    systems, _ = noisy_engines(40)
    scores = {
        name: [-(len(line) % 7) - 0.5 * n for line in own] for n, (name, own) in enumerate(systems.items())
    }
    for name, lines in systems.items():
        write(f"engines/{name}.txt", lines)
        write(f"scores/{name}.txt", list(map(str, scores[name])))
    combo_cli("tune", "engines", "--scores", "scores", "-j", 1, "-o", "model", "--report", "report.html")
    report, tuned = view(), combo.load("model").report
    shown = {
        name: float(row[0].partition("±")[0].replace("−", "-"))
        for name, row in report.table("#scores").items()
    }
    expected = {name: fmean(own) for name, own in scores.items()} | {"Combined": tuned.score}
    assert shown == pytest.approx(expected, abs=0.006)
    assert "judges" in report.texts("#scores p")[0]
    assert "reference" not in report.page.inner_text("main")
    rows = report.export()
    assert len(rows) == 40
    for row in rows:
        place = int(row["segment"]) - 1
        same = [scores[name][place] for name, lines in systems.items() if lines[place] == row["translation"]]
        assert float(row["judged"]) == pytest.approx(fmean(same), abs=1e-3)
    assert report.texts("article .result small")[0] == f"judged {rows[0]['judged']}"
    assert "What the judges preferred in tuning" in report.table("#weights")


def test_quality_estimates(view, combo_cli, examples):
    given = ["-s", examples / "qe/test/source.txt", "-t", examples / "qe/test/mt.txt", "-j", 1]
    labels = ["--post-edits", examples / "qe/test/post-edits.txt"]
    combo_cli("qe", "train", *given, *labels, "--regressor", "linear", "-o", "model")
    predict = ["qe", "predict", *given, "-m", "model"]
    records = [json.loads(line) for line in combo_cli(*predict, "--format", "jsonl").lines]
    middle = median(each["estimate"] for each in records)
    printed = combo_cli(*predict, "--threshold", middle, "--report", "report.html").lines
    assert [float(line.split()[0]) for line in printed] == [each["estimate"] for each in records]
    report = view()
    # These estimate edits, so the highest is the worst.
    flagged = sorted((each for each in records if each["estimate"] > middle), key=lambda each: -each["risk"])
    assert report.numbers() == [each["line"] for each in flagged]
    bad = "".join(word["text"] for each in flagged for word in each["words"] if word["tag"] == "BAD")
    assert "".join(report.texts("article .disputed")).replace(" ", "") == bad != ""
    assert [[float(row[key]) for key in ("estimate", "low", "high")] for row in report.export()] == [
        [each["estimate"], *each["interval"]] for each in flagged
    ]
    worst = combo_cli(*predict, "--worst", 5, "--format", "jsonl", "--report", "report.html").lines
    assert view().numbers() == [json.loads(line)["line"] for line in worst]


def test_estimates_without_a_model(view, path):
    texts, sources = (
        ["Open 3 files.", "=<script>alert(1)</script>"],
        ["Öffne 3 Dateien.", "+<img src=x> 7 {0}"],
    )
    frame = combo.estimate(texts, sources, report=path).to_pandas()
    report = view()
    assert report.texts(".result .words") == frame.sort_values("score")["text"].tolist() == texts[::-1]
    assert "{0}" in report.texts("article .issues")[0]
    assert [report.export()[0][key] for key in ("source", "translation")] == [
        f"'{sources[1]}",
        f"'{texts[1]}",
    ]


def test_lists_show_the_chosen_hypothesis(view, path):
    texts = [f"wrong guess number {number}" for number in range(30)]
    hypotheses = [combo.Hypothesis(text, features={"good": float(text == texts[25])}) for text in texts]
    combo.rerank([hypotheses], weights={"good": 1}, report=path)
    report = view()
    report.open_segment()
    assert report.texts("details .words") == [*texts[:11], texts[25]]
    assert report.texts("details .who")[-1].endswith("no. 26")


@pytest.mark.parametrize(("limit", "size"), [("MOST_SEGMENTS", 12), ("MOST_BYTES", 6000)])
def test_a_long_input_keeps_the_riskiest(view, path, monkeypatch, limit, size):
    monkeypatch.setattr(digest, limit, size)
    results = combo.combine(noisy_engines(60)[0], report=path)
    report = view()
    kept = report.numbers()
    assert 5 < len(kept) < 30
    assert kept == riskiest_first(results)[: len(kept)]
    assert f"the {len(kept)} riskiest of 60 segments" in report.page.inner_text("#cut")
    assert report.texts("#tiles dd") == ["60", "4", f"{fmean(100 * each.confidence for each in results):.0f}"]


def test_keys_themes_and_scripts(view, path):
    systems = {
        "a": ["Combo يجمع الترجمات هنا", "火车今天出发。", "", "سلام"],
        "b": ["Combo يدمج النتائج هنا", "火车明天出发。", "", "سلم"],
    }
    combo.combine(systems, report=path)
    report = view()
    page, focused = report.page, "article:focus .number"
    assert report.numbers()[-1] == 3  # the blank line
    for key, place in (("j", 0), ("j", 1), ("k", 0)):
        page.keyboard.press(key)
        assert report.texts(focused) == [f"#{report.numbers()[place]}"]
    page.keyboard.press("/")
    page.keyboard.type("combo")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    first, second = (page.locator(".network svg").nth(place).bounding_box()["x"] for place in (0, 1))
    assert first > second
    assert page.get_attribute(".result .words", "dir") == "rtl"
    page.fill("#search", "火车")
    assert report.texts("article .disputed") in (["今"], ["明"])

    def brightness():
        return int(page.evaluate("getComputedStyle(document.body).backgroundColor")[4:].split(",")[0])

    assert brightness() > 200
    page.click("#theme")
    assert brightness() < 50
    page.emulate_media(color_scheme="dark")
    view()
    assert brightness() < 50
