import gzip

import pytest

from combo import ComboError, ComboWarning
from combo.io.bitext import Bitext

PAIRS = [("ein Haus", "a house"), ("", "nothing"), ("größer\u2028als", "larger | than")]


def test_both_forms_give_the_same_pairs(write):
    source = write("s", "\r\n".join(pair[0] for pair in PAIRS).encode("utf-16"))
    target = write("t.gz", gzip.compress("\n".join([*(pair[1] for pair in PAIRS), "", ""]).encode()))
    joined = write("j", ["ein Haus|||a house", " ||| nothing", "größer\u2028als\t|||\tlarger | than"])
    assert list(Bitext(source, target)) == list(Bitext(joined)) == PAIRS
    assert list(Bitext(source, target, first=2)) == PAIRS[:2]


def test_lines_that_cannot_be_split_stay_in_place(write):
    path = write("j", ["a ||| b", "a b", "", "a ||| b ||| c", "c ||| d"])
    with pytest.warns(ComboWarning, match=r"2 pairs \(lines 2, 4\)"):
        assert list(Bitext(path)) == [("a", "b"), ("", ""), ("", ""), ("", ""), ("c", "d")]


def test_refusals(write):
    with pytest.raises(ComboError, match=r"line 1: not exactly one .* -s and -t"):
        Bitext(write("commas", ["a,b", "c,d"]))
    with pytest.raises(ComboError, match="line 1: not exactly one tab"):
        Bitext(write("three", ["a\tb\t1", "c\td\t2"]))
    with pytest.raises(ComboError, match=r"t has 1 line but .*s has 2 lines"):
        Bitext(write("s", ["a", "b"]), write("t", ["a"]))
    with pytest.raises(ComboError, match="t is empty"):
        Bitext(write("s", ["a"]), write("t", ""))
    with pytest.raises(ComboError, match="only one side"):
        Bitext("-", "-")
