import json
import re

import numpy as np
import pytest
import sacrebleu

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")
both = pytest.mark.parametrize("method", ["confusion", "flexible"])


def splice(texts, **options):
    return combo.combine({f"e{number}": [text] for number, text in enumerate(texts)}, **options)[0]


def candidates(texts, method, guarded=False, **weights):
    """Every splice that the decoder would offer under these weights."""
    weights = {f"{method}.{name}": weight for name, weight in {"novel2": 0, **weights}.items()}
    result = splice(
        texts,
        method=method,
        decoders=f"{method}:nbest=300,beam=100,margin=0,guarded={guarded}",
        weights=weights,
        nbest=999,
    )
    return [each.text for each in result.nbest if each.system == method]


def bleu(texts, references):
    return sacrebleu.corpus_bleu(list(map(str, texts)), [references]).score


@both
@pytest.mark.parametrize(
    ("right", "mistakes"),
    [
        ("The old man (aged 80) walked home, slowly.", {"old": "aged", "walked": "went", "slowly": "slow"}),
        (
            "„Ja“, sagte er und ging um 3 Uhr nach Hause.",
            {"sagte": "sprach", "ging": "lief", "Hause": "Haus"},
        ),
        ("Il a dit : « c’est très bien »\u202f!", {"dit": "parlé", "très": "fort", "Il": "Elle"}),
        ("他说：“今天我们用 iPhone 拍了很多照片。”", {"今天": "昨日", "拍了": "照过", "他说": "她讲"}),
        ("วันนี้อากาศดีมากและฉันไปตลาด", {"วันนี้": "เมื่อคืน", "ดีมาก": "ร้อนจัด", "ตลาด": "วัด"}),
        ("ذهب الولد إلى المدرسة في الصباح، ثم عاد 👍🏽", {"ذهب": "مشى", "المدرسة": "المكتب", "عاد": "رجع"}),
        (
            'Click <a href="x y">here</a> to copy {0} of %s files.',
            {"Click": "Press", "copy": "move", "files": "items"},
        ),
    ],
)
def test_three_faulty_sentences_make_the_right_one(method, right, mistakes):
    result = splice([right.replace(*mistake) for mistake in mistakes.items()], method=method)
    assert (result.text, result.system) == (right, method)


@both
def test_jsonl_gives_each_words_origin(combo_cli, write, method):
    texts = {
        "a": "we saw a big dog there",
        "b": "they saw a large dog there",
        "c": "we saw a large cat there",
    }
    files = [write(name, [text]) for name, text in texts.items()]
    record = json.loads(combo_cli("combine", *files, "--method", method, "--format", "jsonl").out)
    assert [word["text"] for word in record["words"]] == ["we", "saw", "a", "large", "dog", "there"]
    assert all(word["text"] in texts[word["system"]].split() for word in record["words"])
    assert [round(3 * word["confidence"]) for word in record["words"]] == [2, 3, 3, 2, 2, 3]


@both
@pytest.mark.parametrize("words", [-3, 0, 3])
@pytest.mark.parametrize("guarded", [False, True])
def test_no_splice_is_broken_however_the_weights_push(method, words, guarded):
    texts = [
        'He said "stop it now" and paid <b>12 euros</b> (in cash) for {0} items...',
        "He told us “stop that now” and gave <b>12 euros</b> in cash for {0} things.",
        'For {0} items, he paid (cash) <b>12 euros</b> and said "stop".',
        "He said stop it now and and paid 21 euros [in cash] for {1} items .",
    ]
    made = candidates(texts, method, guarded, words=words)
    assert len(made) > 20 or words < 0 or guarded
    for text in made:
        marks = "".join(re.findall(r'["“”()\[\]]|</?b>', text))
        assert re.fullmatch(r'(""|“”|\(\)|\[\]|<b></b>)*', re.sub(r'""|“”|\(\)|\[\]', "", marks)), text
        assert [text.count(item) for item in ("12", "{0}", "{1}", "<b>")] == [1, 1, 0, 1], text
        assert not ('"' in text and "“" in text), text
        assert set(re.findall(r"\b(\w+) \1\b", text)) <= {"and"}, text
        assert re.match("He|For", text) and not re.search(r"[a-z] (He|For)|  |\w [.,)]|(?<!\.)\.\.$", text), (
            text
        )
        assert len(text.split()) >= 10, text


@both
def test_an_escaped_quote_does_not_pair_with_a_plain_one(method):
    made = candidates(
        ["&quot;We came and we saw&quot;", '"We went and we looked"', '"They came and we looked"'], method
    )
    assert {(text.count('"'), text.count("&quot;")) for text in made} == {(2, 0), (0, 2)}


@both
def test_a_quotation_that_runs_on_may_stay_open(method):
    assert (
        splice(
            ['"We came and we saw', '"We went and we looked', '"They came and we looked'], method=method
        ).text
        == '"We came and we looked'
    )


@both
def test_a_word_on_which_all_disagree_is_not_simply_dropped(method):
    texts = [f"they will {verb} some more time" for verb in ("need", "take", "require")]
    assert "they will some more time" not in candidates(texts, method, words=-3)
    assert splice(texts, method=method, weights={f"{method}.words": -3, f"{method}.novel2": 0}).text in texts


@both
def test_on_a_short_input_a_majority_is_not_taken_for_copies(method):
    assert (
        splice(["we saw a dog there"] * 3 + ["we saw a cat there"], method=method).text
        == "we saw a dog there"
    )


@both
def test_failed_engines_lend_no_words(method):
    systems = {"a": ["", ""], "b": ["Der Hund schläft hier.", ""], "c": ["The dog sleeps here.", " "]}
    results = combo.combine(systems, ["Der Hund schläft hier.", "Ja."], method=method)
    assert [(each.text, each.system) for each in results] == [("The dog sleeps here.", "c"), ("", None)]


@both
def test_n_best_lists_are_spliced(method):
    own = ["we saw a big dog there", "they saw a large dog there", "we saw a large cat there"]
    assert combo.rerank([own], method=method)[0].text == "we saw a large dog there"


def test_flexible_takes_its_order_from_one_engine_and_words_from_others():
    texts = [
        "yesterday the big dog ran home",
        "yesterday the large dog went home",
        "the large dog ran home yesterday",
    ]
    assert "yesterday the large dog ran home" in candidates(texts, "flexible")


@pytest.mark.parametrize(
    "options", ["phrases=both", "phrases=punctuation,synchronize=length", "aligner=ter,systems=true"]
)
def test_flexibles_settings(options):
    systems, references = noisy_engines(30)
    assert (
        bleu(combo.combine(systems, decoders=f"flexible:{options}"), references)
        > bleu(systems["e0"], references) + 5
    )


def test_a_punctuation_phrase_is_not_left():
    texts = ["one two, three four", "six ten; three five"]
    free, bound = (
        [
            each.text
            for each in splice(
                texts,
                decoders=f"flexible:phrases={phrases},resume=false,beam=0,nbest=99,guarded=false",
                nbest=99,
            ).nbest
        ]
        for phrases in ("none", "punctuation")
    )
    assert any("two" in text and "two," not in text for text in free)
    assert "one two, three five" in bound
    assert all(text.count("two") == text.count("two,") for text in bound)


def test_rover_votes_word_by_word():
    transcripts = ["the cat uh sat on a mat", "the hat sat on the mat", "the cat sat in the mat now"]
    assert splice(transcripts, decoders="confusion:voting=true").text == "the cat sat on the mat"
    weighted = splice(transcripts, decoders="confusion:voting=true", system_weights={"e1": 3})
    assert weighted.text == transcripts[1]


@both
def test_a_language_model_steers_the_search(combo_cli, write, method):
    combo_cli("lm", "train", write("text", ["we saw a big cat there"] * 5 + ["they ran"]), "-o", "lm.arpa")
    texts = ["we saw a big dog there", "we saw a large dog there", "we saw a large cat there"]
    result = splice(texts, method=method, lm="lm.arpa", weights={f"{method}.lm": 5}, nbest=9)
    assert result.text == "we saw a big cat there"
    # The search's own score is the feature's, counted from that of one of the engines' sentences.
    in_search, whole = (
        [each.features[name] for each in result.nbest] for name in (f"{method}.lm", "lm.total")
    )
    assert 7 * np.diff(in_search) == pytest.approx(np.diff(whole), abs=1e-4)
    assert (
        result.nbest[0].features[f"{method}.lm_backoff"]
        < 0
        < result.nbest[0].features[f"{method}.lm_overlap"]
    )


@both
def test_a_paragraph(method):
    systems, references = noisy_engines(100, (0.1, 0.1, 0.1))
    paragraphs, reference = [" ".join(lines) for lines in systems.values()], [" ".join(references)]
    assert bleu([splice(paragraphs, method=method)], reference) > bleu(paragraphs[:1], reference) + 10


def test_auto_chooses_splicing_where_it_gains(combo_cli, write):
    systems, references = noisy_engines(25)
    for name, lines in systems.items():
        write(f"engines/{name}", lines)
    report = combo_cli("tune", "engines", "-r", write("reference", references), "-l", "en", "-o", "model").out
    assert re.search(r"Chose flexible, which gains most: select \+\S+, mbr \+\S+, units", report)
    systems, references = noisy_engines(150, seed=1)
    spliced = combo.combine(systems, model="model")
    assert spliced == combo.combine(systems, model="model", jobs=2)
    oracle = combo.evaluate(systems, references, metrics="bleu", oracle=True).oracle["bleu"]
    assert bleu(spliced, references) > oracle


def test_auto_only_reranks_one_engines_lists():
    systems, references = noisy_engines(20)
    assert set(combo.tune(list(zip(*systems.values(), strict=True)), references).report.methods) == {
        "select",
        "mbr",
    }


@pytest.mark.parametrize("method", ["confusion", "flexible"])
def test_a_splice_of_very_long_texts(method):
    """Each system is wrong in every third hundred, so only a splice is right throughout."""
    words = [f"w{number}" for number in range(9000)]
    systems = {
        name: [" ".join(f"{name}{n}" if n % 300 == 50 + 100 * own else word for n, word in enumerate(words))]
        for own, name in enumerate("abc")
    }
    assert combo.combine(systems, method=method)[0].text.split() == words
