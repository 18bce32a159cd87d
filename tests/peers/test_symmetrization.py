"""Symmetrisation, against what fast_align's atools and lilt's alignment-scripts wrote."""

from pathlib import Path

import pytest

RECORDED = Path(__file__).parent / "links"
ATOOLS = ["intersection", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and"]
LILT = ["strict-diag", "strict-diag-final"]


@pytest.mark.parametrize("method", [*ATOOLS, *LILT])
def test_links_equal_the_peers(combo_cli, method):
    directions = RECORDED / "forward.links", RECORDED / "backward.links"
    done = combo_cli("align", "symmetrize", *directions, "--method", method)
    recorded = (RECORDED / f"{method}.out").read_text("utf-8").splitlines()
    assert [set(line.split()) for line in done.lines] == [set(line.split()) for line in recorded]
