import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from combo import toolkit

PAGE = Path(__file__).parents[3] / "docs/develop/toolkit.md"


def test_importing_it_loads_nothing_else():
    code = "import sys, combo.toolkit; print(*sorted(m for m in sys.modules if m.startswith(('combo', 'numpy'))))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert loaded.split() == ["combo", "combo.toolkit"]


def test_each_name_is_what_type_checkers_are_told():
    block = next(node for node in ast.parse(inspect.getsource(toolkit)).body if isinstance(node, ast.If))
    told = {}
    exec(ast.unparse(block.body), {}, told)
    assert sorted(told) == sorted(toolkit.__all__)
    assert [name for name, value in told.items() if getattr(toolkit, name) is not value] == []


def test_the_manual_describes_each_name_and_no_other():
    first_cells = re.findall(r"^\| (.*?) \|", PAGE.read_text("utf-8"), re.MULTILINE)
    described = {name for cell in first_cells for name in re.findall(r"(?:^|, )`(\w+)", cell)}
    assert described == set(toolkit.__all__)


@pytest.mark.parametrize(
    ("text", "addresses", "prose", "verbatim"),
    [
        ("", True, [""], []),
        ('<a href="x y">Open</a> {0}', False, ["", "Open", " ", ""], ['<a href="x y">', "</a>", "{0}"]),
        ("5% of %1$d, a < b", False, ["5% of ", ", a < b"], ["%1$d"]),
        ("@ann: www.a.org/%s #new", True, ["", ": ", " ", ""], ["@ann", "www.a.org/%s", "#new"]),
        ("@ann: www.a.org/%s #new", False, ["@ann: www.a.org/", " #new"], ["%s"]),
    ],
)
def test_split_verbatim(text, addresses, prose, verbatim):
    assert toolkit.split_verbatim(text, addresses) == (prose, verbatim)


def test_ragged_keeps_sentences_apart_and_gives_empty_ones_zero():
    sentences, values = toolkit.Ragged(np.array([0, 0, 3, 3, 4, 4])), np.array([2, 6, 1, -5])
    assert sentences.sums(values).tolist() == [0, 9, 0, -5, 0]
    assert sentences.means(values).tolist() == [0, 3, 0, -5, 0]
    assert sentences.minima(values).tolist() == [0, 1, 0, -5, 0]
    assert sentences.maxima(values).tolist() == [0, 6, 0, -5, 0]
    assert sentences.shifted(values, -1, 9).tolist() == [9, 2, 6, 9]
    assert sentences.shifted(values, 1).tolist() == [6, 1, 0, 0]
