"""Symmetrising and measuring links."""

import json
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.models.align.symmetrize import METHODS, symmetrize

links = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=10)


def plainly(forward, backward, method):
    taken, union = forward & backward, forward | backward
    if "diag" not in method:
        return {"intersection": taken, "union": union, "forward": forward, "backward": backward}[method]

    def free(i, j):
        return all(i != link[0] for link in taken) + all(j != link[1] for link in taken)

    for _, (i, j) in product(union, sorted(union)):
        if method.startswith("grow"):
            if free(i, j) and taken & set(product((i - 1, i, i + 1), (j - 1, j, j + 1))):
                taken.add((i, j))
        elif (i, j) in taken:
            for corner in (i - 1, j + 1), (i - 1, j - 1), (i + 1, j - 1), (i + 1, j + 1):
                if corner in union and free(*corner) == 2:
                    taken.add(corner)
    for link in sorted(forward) + sorted(backward) if "final" in method else ():
        if free(*link) >= (1 if method == "grow-diag-final" else 2):
            taken.add(link)
    return taken


@given(st.lists(st.tuples(links, links), max_size=3))
def test_every_method_equals_plain_python(pairs):
    for method in METHODS:
        merged = symmetrize([pair[0] for pair in pairs], [pair[1] for pair in pairs], method)
        assert list(merged) == [sorted(plainly(set(one), set(other), method)) for one, other in pairs]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("intersection", "0-0"),
        ("union", "0-0 0-1 0-4 1-2 3-6"),
        ("grow-diag", "0-0 0-1 1-2"),
        ("grow-diag-final", "0-0 0-1 0-4 1-2 3-6"),
        ("grow-diag-final-and", "0-0 0-1 1-2 3-6"),
        ("strict-diag", "0-0"),
        ("strict-diag-final", "0-0 1-2 3-6"),
    ],
)
def test_a_worked_example(combo_cli, write, method, expected):
    files = write("f", ["", "0-4 0-0 0-1"]), write("b", ["", "0-0 1-2 3-6"])
    assert combo_cli("align", "symmetrize", *files, "--method", method).lines == ["", expected]


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("intersection", "intersection"),
        ("union", "union"),
        ("strict-diag", "grow-diagonal"),
        ("strict-diag-final", "grow-diagonal-final"),
    ],
)
def test_published_symmetrisations(combo_cli, data, method, name):
    folder = data / "align" / "symmetrise"
    command = "align", "symmetrize", folder / "test.enfr.talp", folder / "test.enfr.reverse.talp"
    made = combo_cli(*command, "--method", method, "--swap-backward")
    expected = (folder / f"test.enfr.{name}.talp").read_text().splitlines()
    assert [set(line.split()) for line in made.lines] == [set(line.split()) for line in expected]
    assert not made.err
    assert "pass --swap-backward" in combo_cli(*command).err


def test_error_rate(combo_cli, write):
    # 4 links, of which 2 are sure and 1 more possible; the gold has 5 sure links.
    files = (
        write("a", ["0-0 1-1 2-2 2-2", "", "0-1"]),
        "-r",
        write("g", ["0-0 1?1 2p3 3-3", "0-0 1-1", "0-1"]),
    )
    scores = json.loads(combo_cli("align", "evaluate", *files, "--json").out)
    assert scores == pytest.approx({"precision": 75, "recall": 40, "aer": 100 * (1 - 5 / 9)})
    assert combo_cli("align", "evaluate", *files).out == "precision 75.00  recall 40.00  AER 44.44\n"


@pytest.mark.parametrize(("gold", "hint"), [("2-0", "sides swapped"), ("1-3", "from 0")])
def test_gold_in_another_convention_draws_a_warning(combo_cli, write, gold, hint):
    assert hint in combo_cli("align", "evaluate", write("a", ["0-2"] * 30), "-r", write("g", [gold] * 30)).err


@pytest.mark.parametrize(
    ("gold", "message"),
    [
        (["0-0", "1:1"], "g, line 2: '1:1' is not a link"),
        (["0-0", "0-1234567"], "99999"),
        (["0-0"], "g has 1 line"),
        (["0?0", "1?1"], "no sure link"),
    ],
)
def test_bad_link_files(combo_cli, write, gold, message):
    outcome = combo_cli("align", "evaluate", write("a", ["0-0", "1-1"]), "-r", write("g", gold), status=1)
    assert message in outcome.err
