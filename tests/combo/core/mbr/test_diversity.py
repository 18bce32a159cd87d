from itertools import permutations

import numpy as np
import pytest
from sacrebleu import sentence_bleu

import combo
from helpers import noisy_engines


def nbest(texts, count, diversity):
    return combo.rerank([texts], method="mbr", nbest=count, diversity=diversity)[0].nbest


@pytest.mark.parametrize("seed", range(6))
def test_no_exchange_improves_the_list(seed):
    systems, _ = noisy_engines(1, rates=[0.25] * 12, seed=seed)
    texts = list(dict.fromkeys(own[0] for own in systems.values()))
    scores = {each.text: each.score for each in nbest(texts, 12, 0)}
    alike = {pair: sentence_bleu(pair[0], pair[1:]).score / 100 for pair in permutations(texts, 2)}

    def worth(chosen):
        return np.mean([scores[text] for text in chosen]) - 0.5 * np.mean(
            [alike[p] for p in permutations(chosen, 2)]
        )

    listed = nbest(texts, 4, 0.5)
    chosen = [each.text for each in listed]
    assert chosen[0] == next(iter(scores))
    assert [each.score for each in listed] == sorted(map(scores.get, chosen), reverse=True)
    for place in range(1, 4):
        for other in set(texts) - set(chosen):
            assert worth([*chosen[:place], other, *chosen[place + 1 :]]) <= worth(chosen) + 1e-9


def test_repeats_and_blanks_only_fill_the_list():
    texts = ["the house is red", "", "the house is red", "a red home"]
    assert [each.text for each in nbest(texts, 2, 0.01)] == ["the house is red", "a red home"]
    assert [each.text for each in nbest(texts, 9, 0.01)] == [texts[0], texts[3], texts[0], ""]


def test_it_needs_a_list(combo_cli, write):
    lists = write("a.nbest", ["0 ||| a b ||| x= 1 ||| 0", "0 ||| a c ||| x= 1 ||| 0"])
    assert "--diversity has no effect" in combo_cli("rerank", lists, "--diversity", 0.1).err
    assert "from 0" in combo_cli("rerank", lists, "--diversity", -1, "--nbest", 2, status=1).err
