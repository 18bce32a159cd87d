"""spBLEU, with a tiny tokeniser in the place of FLORES's."""

import hashlib
import shutil

import numpy as np
import pytest
import sacrebleu

import combo
from combo.testing import check_metric
from combo_plugins.metrics.bleu import SpBleu
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

SYSTEMS, REFERENCES = noisy_engines(60)


@pytest.fixture
def model(tmp_path, monkeypatch, missing):
    """In a folder that Combo and sacrebleu both take for sacrebleu's own."""
    try:
        import sentencepiece
    except ImportError:
        missing("sentencepiece is not installed")
    path = tmp_path / "sacrebleu/models/flores200sacrebleuspm"
    path.parent.mkdir(parents=True)
    with path.open("wb") as out:
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(REFERENCES), model_writer=out, vocab_size=60, num_threads=1, minloglevel=2
        )
    monkeypatch.setenv("SACREBLEU", str(tmp_path / "sacrebleu"))
    monkeypatch.setattr("sacrebleu.tokenizers.tokenizer_spm.SACREBLEU_DIR", str(tmp_path / "sacrebleu"))
    return path


def test_it_equals_sacrebleus(model):
    texts = ["", "Bal, 猫 dor!  ", *SYSTEMS["e0"][2:]]
    references = [REFERENCES, SYSTEMS["e3"]]
    result, peer = combo.evaluate(texts, references, metrics="spBLEU"), sacrebleu.BLEU(tokenize="flores200")
    assert result.scores["system"]["spbleu"].score == pytest.approx(
        peer.corpus_score(texts, references).score
    )
    assert result.signatures["spbleu"] == str(peer.get_signature())
    check_metric(SpBleu())


def test_as_a_utility_it_counts_subwords(model):
    texts = [each[0] for each in SYSTEMS.values()]
    peer = sacrebleu.BLEU(tokenize="flores200", effective_order=True)
    expected = [[peer.sentence_score(text, [other]).score / 100 for other in texts] for text in texts]
    segment, places = combo.Segment(list(map(combo.Hypothesis, texts))), np.arange(len(texts))
    assert SpBleu().pairwise(segment, places, places) == pytest.approx(np.array(expected))


def test_another_file_is_named_by_its_checksum_and_tuned_to(model, tmp_path):
    spec = f"spbleu:path={shutil.copy(model, tmp_path / 'own.model')}"
    tuned = combo.tune(SYSTEMS, REFERENCES, method="select", metric=spec)
    result = combo.evaluate(
        {**SYSTEMS, "tuned": combo.combine(SYSTEMS, model=tuned)}, REFERENCES, metrics=spec
    )
    assert result.baseline == "tuned"
    assert f"tok:spm-{hashlib.sha256(model.read_bytes()).hexdigest()[:8]}|" in str(result)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("spbleu:model=flores101", "flores101 is not in .* does not download it.*model=flores200 is at hand"),
        ("spbleu:path=absent", "cannot read the SentencePiece model"),
        ("spbleu:path=prose", "is not a SentencePiece model"),
        ("spbleu:path=empty", "is not a SentencePiece model"),
        ("bleu:tokenize=flores200", "spbleu:model=flores200"),
    ],
)
def test_a_tokeniser_that_is_not_at_hand(model, write, tmp_path, monkeypatch, spec, message):
    write("prose", REFERENCES), write("empty", "")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(combo.ComboError, match=message):
        combo.evaluate(SYSTEMS, REFERENCES, metrics=spec)
