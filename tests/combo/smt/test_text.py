"""The sentences were written for the project."""

import unicodedata
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.base.text.tokens import tokenize
from combo.io.store import read_model, write_model
from combo.smt.text import RawText, TokenizedText

TEXTS = {
    "de": [
        "Der Mann sieht den Hund, der auf der Straße läuft.",
        "Sie sagt: „Der Hund ist nicht hier.“ Heute ist ein Hund in Berlin (bei Anna)!",
        "Ist das ein „guter“ Hund? Das ist er, und heute läuft er hin- und her.",
    ],
    "en": [
        "The man sees the dog, and the dog's owner runs in the street.",
        'She says: "The dog is not here." Today a dog is in Berlin (with Anna)!',
        "Is it a \"good\" dog? It is, and today I think it doesn't like the dogs' food.",
    ],
    "fr": [
        "L’homme voit le chien, et l’enfant court dans la rue.",
        "Elle dit\xa0: «\xa0Le chien n’est pas ici.\xa0» Il est à Berlin (chez Anna)\u202f!",
        "Est-ce un «\xa0bon\xa0» chien\u202f? Oui, il l’est à 90\xa0% depuis qu’elle court.",
    ],
    "zh": [
        "男人看见狗，狗在街上跑。",
        "她说：“狗不在这里。”今天有3只狗在Berlin（安娜家）！",
        "这是“好”狗吗？是的。",
    ],
    "ja": ["男は犬を見る。", "彼女は「犬はいない」と言う。", "これは「良い」犬ですか？はい、そうです。"],
}


def learned(source, target):
    return RawText.learn(list(zip(TEXTS[source], TEXTS[target], strict=True)) * 2, 1)


DE_EN = learned("de", "en")


def written(text, source, translation):
    """`translation` has a word's source places after bars, as in dog|1."""
    entries = [entry.split("|") for entry in translation.split()]
    links = [(int(origin), place) for place, entry in enumerate(entries) for origin in entry[1:]]
    return text.write([entry[0] for entry in entries], links, source)[0]


def copied(text, source):
    words = text.source_words(source)
    return text.write(words, [(place, place) for place in range(len(words))], source)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Der Hund läuft. Der Mann auch.", "der Hund läuft . der Mann auch ."),
        ("DER HUND AUF DER STRASSE", "der Hund auf der Straße"),
        ("der hund in berlin", "der Hund in Berlin"),
        ("<p class='a b'>»Der <b>Hund</b>«</p>", "“ der Hund ”"),
        ("Dr. Xaver hat z.B. am 3. Mai 1.234,5 km ...", "Dr. Xaver hat z.B. am 3. Mai 1.234,5 km ..."),
        ("{{ a b }} %s www.a.de/?b=1 @anna a.txt AT&amp;T", "{{_a_b_}} %s www.a.de/?b=1 @anna a.txt AT&T"),
        ("l’homme man's doesn't O'Brien dogs' '90s 5\"", "l' homme man 's doesn't O'Brien dogs ' '90s 5 \""),
        ("hin- und Tu\u0308r\x1f\x07\u200b&nbsp;Stra\xadße", "hin- und Tür Straße"),
        ("狗在Berlin跑。", "狗 在 Berlin 跑 。"),
    ],
)
def test_words(text, words):
    assert DE_EN.source_words(text) == words.split()


@pytest.mark.parametrize("language", TEXTS)
def test_training_text_comes_back_from_its_words(language):
    text = learned("de", language)
    for line in TEXTS[language]:
        words = text.target_words(line)
        assert text.write(words, [], "Satz")[0] == line
        assert copied(learned(language, language), line)[0] == line


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("Der Hund läuft. Er läuft!", "the dog runs .|3 it runs !", "The dog runs. It runs!"),
        ("der Hund läuft", "the dog runs in Berlin", "the dog runs in Berlin"),
        ("DER HUND LÄUFT", "the dog 's run", "THE DOG'S RUN"),
        ("Er ist NICHT hier", "it is not|2 here|3", "It is NOT here"),
        ("PDF", "a PDF|0 file", "A PDF file"),
        ("2 Hunde", "two|0 dogs", "Two dogs"),
        ("2 laufen", "two|0 run", "Two run"),
        ("Zwei Hunde", "2 dogs", "2 dogs"),
        ("Das iPhone", "iPhone|1", "iPhone"),
        ("„Der Hund“", "“ the dog ”", '"The dog"'),
        ("Er sagt „Der Hund“", "he says “|2 the dog ”", 'He says "The dog"'),
        ("Ein „guter“ Hund", "a ”|3 good “|1 dog", 'A "good" dog'),
        ("Ein „guter“ Hund", "a|0 good|2 ”|3 dog|4", 'A "good" dog'),
        ("Ein Hund", "a “ dog", "A dog"),
        ("Dr. Xaver läuft", "Dr.|0 runs", "Dr. runs"),
        ("Mit Tu\u0308ll &amp; C++", "with Tüll|1 &|2 C|3 +|4 +|5", "With Tu\u0308ll &amp; C++"),
        ("Der Berlin hund ;)", "the Berlin|1 Hund|2 ;)|3", "The Berlin hund ;)"),
        ("Bei -5 und 1/2", "at -|1 5|2 and 1|4 /|5 2|6", "At -5 and 1/2"),
        ("Satz", "¿ what [ 5 % ] ; $ 3 … yes", "¿What [5%]; $3… yes"),
        ("{0} von {1}", "{1}|0 of|1 {1}|2", "{0} of {1}"),
        ("Der Hund {0} läuft", "the|0 dog|1 runs|3", "The dog {0} runs"),
        ("Der Hund", "the %s dog", "The dog"),
        ("Nur 1987 und 1,5", "only 1988|1 and 1.5|3", "Only 1987 and 1.5"),
    ],
)
def test_case_and_spacing_follow_the_source(source, translation, expected):
    assert written(DE_EN, source, translation) == expected


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("<p>Der Hund</p>", "well the|0 dog|1 then", "<p>Well the dog then</p>"),
        ("Den <b>Hund</b> sieht er.", "he|3 sees|2 the|0 dog|1 .|4", "He sees the <b>dog</b>."),
        ("Er sieht <b>ihn</b>.", "him|2 he|0 sees|1 .|3", "<b>Him</b> he sees."),
        ("<i>Er <b>läuft</b></i> heute", "today|2 runs|1 he|0", "Today <i><b>runs</b> he</i>"),
        ("Der <b> Hund </b> läuft", "the|0 dog|1 runs|2", "The <b> dog </b> runs"),
        ("Ja.<br/>Er läuft", "yes|0 .|1 he|2 runs|3", "Yes.<br/>He runs"),
        ("Er <x id='1'/> läuft", "he|0 runs|1", "He <x id='1'/> runs"),
        ("<li>Hund</li><li>Mann</li>", "dog|0 man|1", "<li>Dog</li><li>man</li>"),
        ("Der <b>doch</b> läuft", "it|0 runs|2", "It <b></b> runs"),
        ("<br/> <hr/>", "", "<br/> <hr/>"),
    ],
)
def test_tags_go_with_their_words(source, translation, expected):
    assert written(DE_EN, source, translation) == expected


def test_the_target_has_its_own_habits():
    assert written(learned("fr", "en"), "«\xa0Anna\xa0»\u202f?", "“|0 Anna|1 ”|2 ?|3") == '"Anna"?'
    assert written(learned("en", "fr"), '"Anna"?', "“|0 Anna|1 ”|2 ?|3") == "«\xa0Anna\xa0»\u202f?"
    assert written(learned("zh", "en"), "有3只NBA狗", "there are 3|1 NBA|3 dogs") == "There are 3 NBA dogs"
    assert written(learned("zh", "en"), "说：“好”", "says : “|2 good ”") == 'Says: "Good"'
    assert written(learned("en", "zh"), "See New York", "看 New|1 York|2 吧 。") == "看New York吧。"


def test_a_word_met_only_at_starts_is_a_name_if_the_translation_keeps_it():
    text = RawText.learn([("Otto rennt", "Otto keeps running"), ("Es regnet", "Raining and pouring")], 1)
    assert text.target_words("Otto. Raining") == ["Otto", ".", "raining"]


def test_links_count_tokens():
    text, links = DE_EN.write(
        ["the", "man", "'s", "dog"], [(0, 0), (1, 3), (3, 1), (2, 2)], "Der <b>Hund</b> des Mannes"
    )
    assert text == "The man's <b>dog</b>"
    assert links == [(0, 0), (1, 2), (2, 3), (3, 4), (4, 1), (5, 1)]


BITS = [
    *"aA1.,-'\"„“»&@#<>{}%狗。ßİ \xa0\u200b\u0301\x1f\n",
    "Der ",
    "'s",
    "l'",
    "<b>",
    "</b>",
    "<i a='b c'>",
    "{0}",
]
ANY_TEXT = st.lists(st.sampled_from([*BITS, "&amp;", "&#10;", "www."]) | st.characters(codec="utf-8")).map(
    "".join
)


@given(ANY_TEXT, st.randoms(use_true_random=False))
def test_any_text_gives_clean_words_and_sound_links(source, random):
    words = DE_EN.source_words(source)
    assert all(
        word and not any(c.isspace() or unicodedata.category(c) == "Cc" for c in word) for word in words
    )
    order = random.sample(range(len(words)), random.randint(0, len(words)))
    text, links = DE_EN.write([words[at] for at in order], [(at, to) for to, at in enumerate(order)], source)
    assert all(i < len(tokenize(source)) and j < len(tokenize(text)) for i, j in links)
    RawText.learn([(source, text)], 1)


NESTED = st.recursive(
    st.sampled_from(["Hund", "läuft", "Qx", "{0}", "12,5", "<x/>"]),
    lambda inner: st.tuples(st.sampled_from("bi"), st.lists(inner, min_size=1, max_size=4)).map(
        lambda each: f"<{each[0]}>{' '.join(each[1])}</{each[0]}>"
    ),
    max_leaves=12,
)


@given(st.lists(NESTED, max_size=4).map(" ".join), st.data())
def test_tags_keep_their_nesting_under_any_alignment(source, data):
    def shape(text):
        def of(element):
            return element.tag, sorted(map(of, element))

        return of(ElementTree.fromstring(f"<top>{text}</top>"))

    size = len(DE_EN.source_words(source))
    links = data.draw(st.lists(st.tuples(st.integers(0, size - 1), st.integers(0, 5)))) if size else []
    text, _ = DE_EN.write(list("uvwxyz"), links, source)
    assert shape(text) == shape(source)
    assert text.count("{0}") == source.count("{0}")
    assert copied(DE_EN, source)[0] == source


def test_saved_and_read(tmp_path):
    with write_model(tmp_path / "m", "test") as draft:
        learned("en", "fr").save(draft)
    with read_model(tmp_path / "m", "test") as stored:
        text = RawText.read(stored)
    assert text.source_words("The dog in berlin") == ["the", "dog", "in", "Berlin"]
    assert written(text, "Yes", "l' homme ?") == "L’homme\u202f?"
    (tmp_path / "m" / "target-text.json").write_text("[]")
    with pytest.raises(ComboError, match="damaged"), read_model(tmp_path / "m", "test") as stored:
        RawText.read(stored)


def test_tokenized_text_is_left_alone():
    text = TokenizedText()
    assert text.source_words(" Der  a\xa0b <b> &apos;s") == ["Der", "a\xa0b", "<b>", "&apos;s"]
    assert text.write(["x,", "y"], [(0, 1), (1, 0)], "a. b") == ("x, y", [(0, 2), (1, 2), (2, 0), (2, 1)])


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("„Der Hund“, sagt er.", "the|1 dog|2 “|0 ,|4 ”|3 he|6 says|5 .|7", '"The dog", he says.'),
        ("Er läuft (in Berlin).", "he|0 runs|1 in|3 Berlin|4 )|5 (|2 .|6", "He runs (in Berlin)."),
        ("Er läuft (in Berlin).", "he|0 (|2 runs|1 in|3 )|5 Berlin|4 .|6", "He (runs in) Berlin."),
        ("Er) läuft (", "he|0 )|1 runs|2 (|3", "He) runs ("),
    ],
)
def test_marks_that_hold_none_of_their_words_are_put_back(source, translation, expected):
    assert written(DE_EN, source, translation) == expected


@pytest.mark.parametrize(
    "sentences",
    [
        ["Der Hund läuft.", "Ist er hier?", "Heute!"],
        ["Sie sagt: „Er ist hier.“", "(Das ist er.)", "„Hund!“ sagt sie."],
        ["Dr. Anna sieht am 3. Mai z.B. den Hund."],
        ["<p>Er läuft.</p>", "<p>3 Hunde sind hier...</p>"],
    ],
)
def test_where_sentences_start(sentences):
    sizes = [len(DE_EN.source_words(sentence)) for sentence in sentences]
    assert list(map(len, DE_EN.sentences(" ".join(sentences)))) == sizes
