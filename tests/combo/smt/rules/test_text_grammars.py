"""Grammars in the notations of Joshua, cdec and Stat-XFER."""

import io
import math

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.io.lines import Lines
from combo.smt.rules.joshua import TextGrammar, write_grammar
from combo.smt.rules.table import GAP, Rule
from combo.smt.rules.xfer import XferGrammar

NP, COMMA, X = GAP + "NP", GAP + ",", GAP + "X"


def written(rules, columns, dialect):
    write_grammar(rules, columns, dialect, stream := io.StringIO())
    return stream.getvalue()


def test_joshua_negates_only_features_without_names(write):
    lines = [
        "# a comment",
        "[S/NP] ||| [NP,1] de [,,2] ||| [,,2] 's [NP,1] ||| 0.5 -2 ||| 1-1",
        "",
        "[X]\t|||\t[\t|||\t|||\tRare=1 3 tm_pt_1=4",
    ]
    grammar = TextGrammar(Lines(write("grammar", lines)), "joshua")
    assert grammar.columns == ("tm_pt_0", "tm_pt_1", "Rare")
    assert list(grammar) == [
        Rule("S/NP", [NP, "de", COMMA], [COMMA, "'s", NP], [(0, 2), (1, 1), (2, 0)], [-0.5, 2, 0]),
        Rule("X", ["["], [], [], [-3, 4, 1]),
    ]


def test_cdec_numbers_gaps_and_may_leave_out_the_label(write):
    lines = ["[X] ||| [X] [NP] ||| [2] [1] ||| 0.5", "la [X,1] ||| the [1] ||| EgivenF=2 ||| 0-0", "a ||| b"]
    grammar = TextGrammar(Lines(write("grammar", lines)), "cdec")
    assert grammar.columns == ("PhraseModel_0", "EgivenF")
    assert list(grammar) == [
        Rule("X", [X, NP], [NP, X], [(0, 1), (1, 0)], [0.5, 0]),
        Rule("X", ["la", X], ["the", X], [(0, 0), (1, 1)], [0, 2]),
        Rule("X", ["a"], ["b"], [], [0, 0]),
    ]


@pytest.mark.parametrize(
    "dialect, line",
    [
        ("joshua", "[S] ||| [NP,1] de [X,2] ||| [X,2] of [NP,1] ||| 0.5 -2 0 ||| 1-1"),
        ("joshua", "[X] ||| a ||| b ||| p=0.5 q%=-2"),
        ("cdec", "[S] ||| [NP,1] de [X,2] ||| [2] of [1] ||| 0.5 -2 ||| 1-1"),
    ],
)
def test_what_is_read_is_written_back(write, dialect, line):
    grammar = TextGrammar(Lines(write("grammar", [line])), dialect)
    assert written(grammar, grammar.columns, dialect) == f"{line}\n"


def test_words_that_look_like_notation_are_escaped():
    with pytest.warns(ComboWarning, match="2 words"):
        text = written([Rule("", ["[sic]"], ["|||", "["], [], [1])], ["p"], "cdec")
    assert text == "[X] ||| &#91;sic&#93; ||| &#124;&#124;&#124; [ ||| p=1\n"


@pytest.mark.parametrize(
    "line, message",
    [
        ("just words", "not a rule"),
        ("[X] ||| ||| a ||| 1", "needs a source side"),
        (f"[X] ||| a ||| {'b ' * 251}", "at most 250"),
        ("[X] ||| [X,1] a ||| b ||| 1", "missing from the target"),
        ("[X] ||| [X,1] a ||| [X,1] [X,1] ||| 1", "has no partner"),
        ("[X] ||| [X,1] [X,1] ||| [X,1] ||| 1", "two gaps"),
        ("[X] ||| a ||| b ||| 1,5", "not all finite"),
        ("[X] ||| a ||| b ||| p=inf", "not all finite"),
        ("[X] ||| a ||| b ||| 1 ||| 0-1", "not a link"),
        ("[X] ||| \x1fa ||| b", "control character"),
        ("[X] ||| a ||| b ||| " + " ".join(f"f{n}=1" for n in range(501)), "limit of 500"),
    ],
)
def test_a_bad_rule_is_named_by_line(write, line, message):
    with pytest.raises(ComboError, match=f"grammar, line 2: .*{message}"):
        list(TextGrammar(Lines(write("grammar", ["[X] ||| a ||| b ||| 1", line])), "joshua"))


def test_transfer_rules(write):
    text = r"""
        {V,7} ; the layout of Hanneman et al. 2008
        PP:ADVP ["il y a" CARD "ans"] −> [NUM "years" "ago"]
        (
          (*score* 0.5)
          (X4::Y1)
        )
        N::N |: ["\";"] -> ["a" ")"] (*back* 0.25)
        NP :: NP → [N ADJ] :: [ADJ N]
    """
    grammar = XferGrammar(Lines(write("rules.xfer", text)))
    number, noun, adjective = GAP + "CARD::NUM", GAP + "N::N", GAP + "ADJ::ADJ"
    assert grammar.columns == ("score", "back")
    assert list(grammar) == [
        Rule(
            "PP::ADVP",
            ["il", "y", "a", number, "ans"],
            [number, "years", "ago"],
            [(3, 0)],
            [math.log(0.5), 0],
        ),
        Rule("N::N", ['";'], ["a", ")"], [(0, 0), (0, 1)], [0, math.log(0.25)]),
        Rule("NP::NP", [noun, adjective], [adjective, noun], [(0, 1), (1, 0)], [0, 0]),
    ]


@pytest.mark.parametrize(
    "rule, message",
    [
        ("NP::NP [N N] -> [N N]", "X1, N, needs exactly one link"),
        ('N::N [chat] -> ["cat"]', "or quotes, if it is a word"),
        ('N::N ["a"] ["b"]', "missing"),
        ('N::N ["a"] -> ["b"] ( (X1::Y2) )', "points outside"),
        ('N::N ["a" N] -> [N] ( (X1::Y1) )', "links a word to a label"),
        ('N::N ["a"] -> ["b"] ( (*score* 0) )', "above 0"),
        ('N::N ["a"] -> ["b"] ( ((X1 NUM) = SG) )', "unification is not supported"),
        ('N::N ["a"] -> ["b"] (', "never closed"),
        ('N::N ["a] -> ["b"]', "do not pair up"),
        ('N::N::N ["a"] -> ["b"]', "not a label"),
        ("N::N [] -> []", "needs a source side"),
    ],
)
def test_a_bad_transfer_rule_is_named_by_line(write, rule, message):
    with pytest.raises(ComboError, match=f"rules.xfer, line 2: .*{message}"):
        list(XferGrammar(Lines(write("rules.xfer", ['N ["a"] -> ["b"]', rule]))))
