from collections import Counter

import numpy as np
import pytest

import combo
from combo.flow.tuning.folds import cross_fit, folds_of, split
from combo_features.faults import Faults
from combo_plugins.metrics.bleu import Bleu
from helpers import noisy_engines


def test_folds_are_blocks_of_neighbours_and_keep_a_group_whole():
    assert folds_of(np.arange(7)).tolist() == [0, 1, 2, 3, 4, 0, 1]
    assert folds_of(np.arange(60)).tolist() == [fold for fold in range(5) for _ in range(3)] * 4
    assert folds_of(np.array([0, 1, 0, 2, 1])).tolist() == [0, 1, 0, 2, 1]


@pytest.mark.parametrize("warm", [False, True])
def test_each_fold_learns_from_the_others(warm):
    def fit(held_out):
        return tuple(map("".join, split("abcdef", folds_of(np.arange(6)), held_out)))

    whole, by_fold = cross_fit(fit, 1, "fitting", warm)
    assert whole == ("abcdef", "")
    assert by_fold == [("bcde", "af"), ("acdef", "b"), ("abdef", "c"), ("abcef", "d"), ("abcdf", "e")]


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_tuning_screens_once_and_scores_the_engines_once_for_a_method(monkeypatch):
    systems, references = noisy_engines(10, (0.4, 0.4, 0.4))
    calls, statistics, screen = Counter(), Bleu.statistics, Faults.severities

    def counted_statistics(self, texts, references):
        calls.update(texts)
        return statistics(self, texts, references)

    def counted_screen(self, segment):
        calls["screened"] += segment.index == 0
        return screen(self, segment)

    monkeypatch.setattr(Bleu, "statistics", counted_statistics)
    combo.tune(systems, references, method="confusion", rounds=3)
    assert calls[systems["e0"][0]] == 1
    monkeypatch.setattr(Faults, "severities", counted_screen)
    combo.tune({"e0": systems["e0"]}, references)  # which tries select and mbr
    assert calls["screened"] == 1
