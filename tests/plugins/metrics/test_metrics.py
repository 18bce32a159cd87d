import numpy as np
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.significance import PairedTest

import combo
from combo_plugins.metrics.bleu import Bleu
from combo_plugins.metrics.chrf import Chrf, Chrf1, ChrfPlusPlus
from combo_plugins.metrics.ter import Ter
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

sentences = st.lists(
    st.sampled_from(["a", "b", "cat", "Cat", "3.5", "é,", "&quot;", "猫", "(x)", "\xa0"]), max_size=9
).map(" ".join)
PEERS = [
    (Bleu(), sacrebleu.BLEU()),
    (Bleu("zh"), sacrebleu.BLEU(tokenize="zh")),
    (Chrf(), sacrebleu.CHRF()),
    (Chrf1(), sacrebleu.CHRF(beta=1)),
    (ChrfPlusPlus(), sacrebleu.CHRF(word_order=2)),
    (Ter(), sacrebleu.TER()),
    (Ter(script="Han"), sacrebleu.TER(normalized=True, asian_support=True)),
]


@pytest.mark.parametrize(("ours", "peer"), PEERS)
@given(st.lists(st.tuples(sentences, sentences, sentences), min_size=1, max_size=4), st.integers(1, 2))
def test_corpus_scores_equal_sacrebleus(ours, peer, rows, count):
    texts, *references = zip(*rows, strict=True)
    total = sum(ours.statistics([text], row[:count])[0] for text, *row in rows)
    assert ours.score(total) == pytest.approx(peer.corpus_score(texts, references[:count]).score, abs=1e-9)
    assert ours.signature(count) == str(peer.get_signature())


@given(st.lists(st.text("aab(.'_屋 ", max_size=14), min_size=1, max_size=4))
def test_chrf_plus_plus_as_a_utility_equals_sacrebleus(texts):
    segment, places = combo.Segment(list(map(combo.Hypothesis, texts))), np.arange(len(texts))
    peer = sacrebleu.CHRF(word_order=2)
    expected = [[peer.sentence_score(text, [other]).score / 100 for other in texts] for text in texts]
    assert ChrfPlusPlus().pairwise(segment, places, places) == pytest.approx(np.array(expected))


def test_chrf_plus_plus_is_tuned_to(tmp_path):
    systems, references = noisy_engines(60)
    combo.tune(systems, references, method="select", metric="chrF++").save(tmp_path / "model")
    best = [each.text for each in combo.combine(systems, model=tmp_path / "model")]
    tuned, *engines = (
        sacrebleu.corpus_chrf(texts, [references], word_order=2).score for texts in (best, *systems.values())
    )
    assert tuned > max(engines)


@given(st.lists(st.sampled_from([*"a1.,- \n\t&", "&quot;", "<skipped>"]), max_size=12).map("".join))
def test_bleu_splits_punctuation_as_sacrebleu_does(text):
    reference = sacrebleu.BLEU().tokenizer(text.rstrip())
    length, _, matches, *_ = Bleu().statistics([text], [text])[0]
    assert length == matches == len(reference.split())


def test_significance_and_intervals_equal_sacrebleus():
    systems, references = noisy_engines(60, (0.2, 0.23))
    result = combo.evaluate(systems, references, baseline="e0", metrics="bleu")
    test = PairedTest(
        list(systems.items()), {"BLEU": sacrebleu.BLEU()}, [references], test_type="bs", n_samples=1000
    )
    expected, ours = test()[1]["BLEU"][1], result.scores["e1"]["bleu"]
    assert 0.01 < expected.p_value < 0.9
    assert ours.p_value == pytest.approx(expected.p_value)
    assert (ours.interval[1] - ours.interval[0]) / 2 == pytest.approx(expected.ci, abs=1e-4)


@pytest.mark.parametrize(("name", "tokenize"), [("wmt22-de-en", "13a"), ("wmt24-en-zh", "zh")])
def test_real_output(data, name, tokenize):
    folder = data / "combine" / name / "tune"
    corpus = combo.read(min((folder / "systems").iterdir()), references=folder / "ref.A.txt")
    texts, references = zip(*((segment.texts[0], segment.references[0]) for segment in corpus), strict=True)
    (scores,) = combo.evaluate(corpus, metrics=["bleu", "chrf"]).scores.values()
    assert scores["bleu"].score == pytest.approx(
        sacrebleu.corpus_bleu(texts, [references], tokenize=tokenize).score
    )
    assert scores["chrf"].score == pytest.approx(sacrebleu.corpus_chrf(texts, [references]).score)
