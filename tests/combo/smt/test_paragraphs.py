from itertools import product
from pathlib import Path

import pytest

import combo

FROZEN = Path(__file__).parent / "frozen"


@pytest.mark.parametrize("method", ["phrase", "hiero"])
def test_a_paragraph_gets_the_best_combinations_of_its_sentences(method):
    sentences = (FROZEN / "source.txt").read_text("utf-8").splitlines()[:3]
    *lists, whole = combo.translate([*sentences, " ".join(sentences)], model=FROZEN / method, nbest=4)[method]
    ways = sorted(product(*lists), key=lambda way: -sum(each.score for each in way))[:4]
    assert [each.text for each in whole] == [" ".join(each.text for each in way) for way in ways]
    for found, way in zip(whole, ways, strict=True):
        assert found.score == pytest.approx(sum(each.score for each in way))
        assert found.features["lm"] == pytest.approx(sum(each.features["lm"] for each in way))
        assert len(found.alignment) == sum(len(each.alignment) for each in way)
        assert found.alignment[: len(way[0].alignment)] == way[0].alignment
