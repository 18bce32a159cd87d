from xml.etree import ElementTree

import pytest

from combo.base.errors import ComboError
from combo.smt.derivation import Applied, brackets, read_brackets
from combo.smt.drawing import dot, svg

AWKWARD = ["<script>", '"&\\', ":-)", "\x07"]
RULES = [
    Applied("A(1)", 1, 2, AWKWARD[1:3]),
    Applied("B", 2, 3, []),
    Applied("S", 0, 3, [AWKWARD[0], None, None, AWKWARD[3]]),
]


def test_brackets_are_read_back():
    assert read_brackets(brackets(RULES)) == RULES


@pytest.mark.parametrize("text", ["", "word", "(S a)", "(S{0-1} a", "(S{0-1} a))", "(S{0-1} a) (S{1-2} b)"])
def test_other_text_is_no_derivation(text):
    with pytest.raises(ComboError, match="not a derivation"):
        read_brackets(text)


def test_words_stay_text_and_in_order():
    root = ElementTree.fromstring(svg(brackets(RULES), ["</svg>", "b", "c"], [(0, 2)]))
    texts = [(float(each.get("y")), float(each.get("x")), each.text) for each in root.findall("{*}text")]
    rows = [[text for at, _, text in sorted(texts) if at == y] for y in sorted({y for y, _, _ in texts})]
    assert rows == [["S"], ["A(1)", "B"], [*AWKWARD[:3], "\ufffd"], ["</svg>", "b", "c"]]
    xs = {text: x for _, x, text in texts}
    (link,) = [each.get("d") for each in root.findall("{*}path") if each.get("stroke-dasharray")]
    assert link.startswith(f"M{xs[':-)']:.0f} ") and f"L{xs['</svg>']:.0f} " in link
    assert r'[label="\"&amp;\\"]' in dot(brackets(RULES))


def test_a_deep_tree_is_drawn_and_a_huge_one_refused():
    assert svg("(X{0-1} a " * 2_000 + ")" * 2_000).count("<text") == 4_000
    with pytest.raises(ComboError, match="limit of 5,000"):
        dot("(X{0-1} a " * 3_000 + ")" * 3_000)
