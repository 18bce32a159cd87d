import warnings

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.subwords import detokenize, plan_undo, undo_bpe, undo_sentencepiece

RAW = "Yesterday, Anna met NATO staff in Paris."


def test_subword_marks():
    assert undo_bpe("un@@ believ@@ able a@b @@ x cut@@") == "unbelievable a@b @@ x cut"
    assert undo_sentencepiece("▁un believ able ▁ 5 ▁cats .") == "unbelievable 5 cats."
    assert undo_sentencepiece("no marks here") == "no marks here"


@pytest.mark.parametrize(
    ("tokenized", "plain"),
    [
        ("Hello , world ( again ) !", "Hello, world (again)!"),
        ("She said &quot; don &apos;t &quot; , twice .", 'She said "don\'t", twice.'),
        ("a well @-@ known R &amp; D &#91; lab &#93; &amp;lt;", "a well-known R & D [lab] &lt;"),
        ("l&apos; eau qu&apos; il boit", "l'eau qu'il boit"),
        ("the dogs &apos; bowls cost $ 5 , up 3 %", "the dogs' bowls cost $5, up 3%"),
        ("er sagte „ nein “ .", "er sagte „nein“."),
        ("¿ Qué ?", "¿Qué?"),
        ("我们 喜欢 猫 。", "我们喜欢猫。"),
    ],
)
def test_detokenize(tokenized, plain):
    assert detokenize(tokenized) == plain


@pytest.mark.parametrize(
    ("step", "text"),
    [
        ("bpe", "Yester@@ day, Anna met NA@@ TO staff in Paris."),
        ("sentencepiece", "▁Yester day , ▁Anna ▁met ▁NATO ▁staff ▁in ▁Paris ."),
        ("tokenization", "Yesterday , Anna met NATO staff in Paris ."),
        ("lowercase", RAW.lower()),
    ],
)
def test_each_trait_is_reported_or_undone(step, text):
    samples = {"odd": [text], "raw": [RAW]}
    with pytest.warns(ComboWarning, match=f"^odd has .* --undo {step} ") as caught:
        plan_undo(samples)
    assert len(caught) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        restore = plan_undo(samples, [step])
    segment = restore(Segment([Hypothesis(text, "odd"), Hypothesis(RAW, "raw")]))
    assert [hypothesis.text for hypothesis in segment.hypotheses] == [RAW, RAW]


@pytest.mark.parametrize(
    "samples",
    [
        {"a": ["all alike , here ."], "b": ["all alike , too ."]},
        {"a": ["我们喜欢 iphone 手机和很多别的东西。"], "b": ["我们喜欢 iPhone 手机和很多别的东西。"]},
        {"a": ["Vraiment ? Oui, bien sûr !"], "b": ["Vraiment? Oui, bien sûr!"], "c": [""]},
    ],
)
def test_no_false_alarm(samples):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan_undo(samples)
    assert not caught


def test_case_comes_from_the_source_when_no_system_has_it():
    text = "the train left berlin. see www.example.org/berlin"
    segment = plan_undo({"a": [text]}, ["lowercase"])(
        Segment([Hypothesis(text, "a")], "Der Zug verließ Berlin.")
    )
    assert segment.hypotheses[0].text == "The train left Berlin. See www.example.org/berlin"


def test_references_lose_their_marks_and_hypotheses_their_stale_links():
    segment = Segment([Hypothesis("ca@@ t", "a", alignment=((0, 1),))], "Kat@@ ze", ["c@@ at"])
    plan_undo({"a": ["ca@@ t"]}, ["bpe"], ["Kat@@ ze"], [["c@@ at"]])(segment)
    assert (segment.hypotheses, segment.source, segment.references) == (
        [Hypothesis("cat", "a")],
        "Katze",
        ("cat",),
    )


def test_an_unknown_step():
    with pytest.raises(ComboError, match="Did you mean 'bpe'"):
        plan_undo({}, ["bp"])
