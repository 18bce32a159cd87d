"""Splicing by units. The sentences were written for the project."""

from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np
import pytest

import combo
from combo.base.ngrams import Numbered
from combo.base.text.tokens import tokenize
from combo_plugins.decoders.splicing.cuts import cuts_of
from combo_plugins.decoders.splicing.exchanges import Exchange, best_choices
from helpers import WORDS

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def splice(texts, source=None, **options):
    systems = {f"e{number}": [text] for number, text in enumerate(texts)}
    return combo.combine(systems, source and [source], **{"method": "units", **options})[0]


def after_cuts(*texts, smallest="span"):
    """The first text's token after each cut that all the texts share."""
    tokens = list(map(tokenize, texts))
    places = cuts_of(Numbered.of(tokens), texts, smallest)[:, 1:-1]
    return [tokens[0][position] for position in places[0, (places >= 0).all(axis=0)]]


@pytest.mark.parametrize(
    ("right", "mistakes"),
    [
        (
            "Der Zug kam spät. Wir warteten lange. Dann ging es los.",
            {"kam spät": "fuhr nie", "warteten lange": "schliefen kurz", "ging es los": "war alles aus"},
        ),
        (
            "Er rief an, weil es regnete, aber sie hörte nichts.",
            {"rief an": "ging weg", "regnete": "stark schneite", "hörte nichts": "sah wenig"},
        ),
        ("今天天气很好。我们去了公园。晚上回家吃饭。", {"很好": "不佳", "公园": "学校", "吃饭": "睡觉"}),
        ("आज मौसम अच्छा है। हम बाग़ गए थे। शाम को लौटे।", {"अच्छा": "ख़राब", "बाग़": "स्कूल", "लौटे": "सोए"}),
        (
            "ذهب الولد باكرا. وصل القطار متأخرا. نام الجميع ليلا.",
            {"باكرا": "سريعا", "متأخرا": "فارغا", "ليلا": "ظهرا"},
        ),
        ("วันนี้อากาศดีมาก ฉันไปตลาดนัด เขากลับบ้านแล้ว", {"ดีมาก": "ร้อนจัด", "ตลาดนัด": "วัดเก่า", "บ้านแล้ว": "เมืองก่อน"}),
        (
            "First steps here\n\nOpen the lid\r\n  Press the key",
            {"steps here": "moves now", "the lid": "a box", "the key": "any button"},
        ),
    ],
)
def test_three_faulty_texts_make_the_right_one(right, mistakes):
    result = splice([right.replace(*mistake) for mistake in mistakes.items()])
    assert (result.text, result.system) == (right, "units")
    assert [word.text for word in result.words] == tokenize(right)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (("Es regnet. Wir bleiben. Gut so.", "Es regnet und wir bleiben. Gut so."), ["Gut"]),
        (("Sie kam, weil er rief.", "Sie kam, da er rief."), []),
        (("Dr. Weber kam am 3. Mai.", "Dr. Weber traf am 3. Mai ein."), []),
        (("Er hat das Buch gekauft, das dort lag.", "Er hat das Buch, das dort lag, erworben."), []),
        (("Er hat Äpfel, Birnen und Nüsse eingekauft.", "Er kaufte Äpfel, Birnen und Nüsse ein."), []),
        (("Gestern kam Anna. Sie blieb lange.", "Dann kam Anna. Gestern blieb sie lange."), []),
        (("Öffne den Ordner. Der Ordner ist leer.", "Öffne das Verzeichnis. Das Verzeichnis ist leer."), []),
        (("„Komm her. Sofort.“", "„Komm her.“ Sofort."), []),
        (("<b>Halt. Warte</b> hier.", "<b>Halt.</b> Warte hier."), []),
        (("Er löscht Ihre Lesezeichen ganz sicher.", "Er löscht Ihre Favoriten ganz sicher."), ["ganz"]),
        (("Er wird Ihre Lesezeichen ganz löschen.", "Er löscht Ihre Favoriten ganz."), []),
    ],
)
def test_where_two_texts_can_be_joined(texts, expected):
    assert after_cuts(*texts) == expected


def test_the_smallest_unit_is_an_option():
    texts = "Er kam, weil es regnete. Sie ging.", "Er blieb, weil es schneite. Sie lief."
    assert after_cuts(*texts, smallest="clause") == ["weil", "Sie"]
    assert after_cuts(*texts, smallest="sentence") == ["Sie"]


@pytest.mark.parametrize("seed", range(30))
def test_cuts_rise_along_any_texts(seed):
    random = np.random.default_rng(seed)
    signs = [*WORDS[:12], "Alpha", "Beta", *".,.,!„“()", "\n", "<b>", "</b>", "好", "。"]
    common = random.choice(signs, 40)
    texts = [
        " ".join(["A", *np.where(random.random(40) < 0.2, random.choice(signs, 40), common)])
        for _ in range(5)
    ]
    spellings = Numbered.of(list(map(tokenize, texts)))
    places = cuts_of(spellings, texts, "span")
    assert ((places >= 0).sum(axis=0) >= 2).all()
    for own, (start, end) in zip(places, pairwise(spellings.offsets), strict=True):
        own = own[own >= 0]
        assert (own[0], own[-1]) == (start, end)
        assert (np.diff(own) > 0).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_best_choices_are_those_of_brute_force(seed):
    random = np.random.default_rng(seed)
    spans = [sorted(random.choice(8, 2, replace=False).tolist()) for _ in range(6)]
    gains = {Exchange(*span, text, 0, 0): random.random() for text, span in enumerate(spans)}
    sets = (sorted(each) for size in range(1, 7) for each in combinations(gains, size))
    totals = [sum(map(gains.get, each)) for each in sets if all(a.end <= b.start for a, b in pairwise(each))]
    found = [sum(map(gains.get, each)) for each in best_choices(list(gains), list(gains.values()), 3)]
    assert found == pytest.approx(sorted(totals, reverse=True)[:3])


@pytest.mark.parametrize("fault", ["ging es los.", "ging es &amp; los.“", "ging es 2 los.“"])
def test_an_exchange_keeps_quotes_markup_and_digits(fault):
    texts = [
        "„Der Zug kam spät. Wir warteten lange. Dann fuhr er ab.“",
        f"„Die Bahn war nie da. Wir warteten lange. Dann {fault}",
        "„Ein Bus blieb weg. Man schlief. Dann ging es los, endlich.“",
    ]
    result = splice(texts, decoders="units:nbest=9", nbest=9)
    assert not any(each.text.endswith(fault) for each in result.nbest if each.system == "units")


def test_a_seam_must_be_worth_its_margin():
    right = "Der Zug kam spät. Wir warteten lange. Dann ging es los."
    texts = [right.replace(*each) for each in [("spät", "nie"), ("lange", "kurz"), ("los", "heim")]]
    assert splice(texts).text == right
    assert splice(texts, decoders="units:margin=50").text in texts


def test_a_document_of_thousands_of_words():
    random = np.random.default_rng(0)
    right = [f"{' '.join(random.choice(WORDS, 10)).capitalize()}." for _ in range(500)]
    texts = [
        " ".join(
            f"{own[:-4]}{'xyz'[engine] * 3}." if place % 3 == engine else own
            for place, own in enumerate(right)
        )
        for engine in range(3)
    ]
    result = splice(texts).text
    assert np.mean([own in result for own in right]) > 0.95


@dataclass
class Fond:
    """Likes some words, and notes what it is asked."""

    asked: list = field(default_factory=list, init=False)
    higher_is_better = True

    def judge(self, segments):
        self.asked += [text for segment in segments for text in segment.texts]
        return [
            [sum(word in text for word in ("früh", "gern", "heim")) for text in each.texts]
            for each in segments
        ]


SOURCE = "The train came early. We waited gladly. Then we went home."
MINORITIES = [
    "Der Zug kam früh. Wir warteten lange. Dann ging es los.",
    "Der Zug kam spät. Wir warteten gern. Dann ging es los.",
    "Der Zug kam spät. Wir warteten lange. Dann ging es heim.",
]


def test_a_judge_chooses_each_unit_against_the_majority():
    judge = Fond()
    assert (
        splice(MINORITIES, SOURCE, judges=judge).text
        == "Der Zug kam früh. Wir warteten gern. Dann ging es heim."
    )
    assert len(judge.asked) == len(set(judge.asked))


@pytest.mark.parametrize("calls", [2, 3])
def test_the_calls_to_a_judge_are_bounded(calls):
    judge = Fond()
    splice(MINORITIES, SOURCE, judges=judge, decoders=f"units:judge_calls={calls}")
    assert 3 < len(judge.asked) <= 3 + calls


@pytest.mark.parametrize("method", ["units", "flexible"])
def test_a_splice_is_riskier_than_what_it_was_made_of(method):
    spliced = splice(MINORITIES, SOURCE, method=method)
    assert spliced.system == method
    for votes in np.eye(3) * 9 + 1:
        weights = {f"e{number}": vote for number, vote in enumerate(votes)}
        whole = splice(MINORITIES, spliced.source, method="select", system_weights=weights)
        assert spliced.risk > whole.risk
