"""On real pretrained networks, against what their own libraries compute."""

import subprocess
import sys

import numpy as np
import pytest

import combo
from combo import testing
from combo.core.plugins.registry import installed
from combo.models import neural
from helpers import feature_values

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

SMALL = "sentence-transformers/all-MiniLM-L6-v2"
GPT = "distilbert/distilgpt2"
TEXTS = {
    "a": "The physician purchased an automobile.",
    "b": "The doctor bought a car.",
    "c": "The duck ate a carp.",
}


@pytest.fixture(scope="module", autouse=True)
def _networks(require_networks):
    require_networks(SMALL, GPT, neural.DEFAULT_EMBEDDING)


def test_embedding_compares_meaning_across_languages():
    values = feature_values("embedding", {**TEXTS, "d": "The doctor.", "e": ""}, "Der Arzt kaufte ein Auto.")
    cosine, recall = values["embedding.cosine"], values["embedding.recall"]
    assert min(cosine[:2]) > cosine[3] > cosine[2]
    assert recall[1] > recall[3]
    assert [own[4] for own in values.values()] == [0] * 5
    with pytest.raises(combo.ComboError, match="Give the source"):
        feature_values("embedding", TEXTS)


def test_the_aligner_follows_meaning_not_order():
    align = installed().create("aligner", "embedding")
    links = align(
        ["Gestern", "hat", "sie", "Kartoffeln", "gekauft"], ["She", "bought", "potatoes", "yesterday"]
    )
    assert {(0, 3), (2, 0), (3, 2), (4, 1)} <= set(links)


def test_mbr_is_the_mean_cosine_from_a_name_or_a_folder(tmp_path):
    from sentence_transformers import SentenceTransformer

    network = SentenceTransformer(SMALL, device="cpu")
    vectors = network.encode(list(TEXTS.values()), normalize_embeddings=True)
    expected = (vectors @ vectors.T).mean(axis=1)
    network.save(str(tmp_path))
    for option in (f"model={SMALL}", f"path={tmp_path}"):
        assert feature_values(f"embedding_mbr:{option}", TEXTS)["mbr.embedding"] == pytest.approx(
            expected, abs=1e-5
        )
    systems = {name: [text] for name, text in TEXTS.items()}
    best = combo.combine(systems, method="mbr", selector=f"embedding_mbr:model={SMALL}")
    assert best[0].system == "abc"[expected.argmax()]


def test_the_end_of_a_long_text_counts():
    start = "The weather is fine today. " * 90
    texts = {"a": start + "A doctor bought a car.", "b": start + "Bananas are yellow."}
    recall = feature_values(f"embedding:model={SMALL}", texts, "A doctor bought a car.")["embedding.recall"]
    assert recall[0] > recall[1] + 0.1


def test_the_language_model_gives_the_librarys_loss():
    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    texts = {"a": "The house is small.", "b": "House the small is, and so on.", "c": ""}
    values = feature_values(f"neural_lm:model={GPT}", texts)
    ids = torch.tensor([AutoTokenizer.from_pretrained(GPT)("<|endoftext|>" + texts["a"])["input_ids"]])
    loss = AutoModelForCausalLM.from_pretrained(GPT)(ids, labels=ids).loss.item()
    assert values["neural_lm.mean"][0] == pytest.approx(-loss, abs=1e-3)
    assert values["neural_lm.mean"][0] > values["neural_lm.mean"][1]
    assert values["neural_lm.total"][2] == 0


@pytest.mark.parametrize(
    ("kind", "spec"),
    [
        ("feature", f"embedding:model={SMALL}"),
        ("aligner", f"embedding:model={SMALL}"),
        ("selector", f"embedding_mbr:model={SMALL}"),
    ],
)
def test_the_plugins_pass_the_checker(kind, spec):
    assert getattr(testing, f"check_{kind}")(spec) is None


def test_networks_that_cannot_serve(tmp_path):
    (tmp_path / "config.json").write_text('{"model_type": "own", "auto_map": {"AutoConfig": "own.Config"}}')
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for spec, message in [
        (f"embedding_mbr:path={tmp_path}", "cannot load the network"),
        (f"embedding_mbr:path={tmp_path}/none", "is not a folder"),
        ("neural_lm", "needs a network"),
        (f"neural_lm:model={SMALL}", "not a left-to-right"),
    ]:
        with pytest.raises(combo.ComboError, match=message):
            feature_values(spec, TEXTS)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("use", ["embedding_mbr:path={}", "neural_lm:path={}", "encoder:model={}"])
def test_weights_without_their_tokeniser_are_refused(tmp_path, use):
    from transformers import AutoModel, BertConfig, GPT2Config

    sizes = {"vocab_size": 100, "hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1}
    AutoModel.from_config((GPT2Config if "lm" in use else BertConfig)(**sizes)).save_pretrained(tmp_path)
    texts, spec = [f"Line {number}" for number in range(25)], use.format(tmp_path)
    with pytest.raises(combo.ComboError, match=r"cannot load the network .*tokeni[sz]er"):
        if use.startswith("encoder"):
            combo.train_estimator(texts, texts, range(25), regressors=spec)
        feature_values(spec, TEXTS)


def test_an_encoder_learns_what_no_feature_sees(tmp_path):
    def judged(animals, tools):
        frames = ["I saw the {}.", "Where is my {}?", "That {} is old.", "We need a {}.", "His {} is here."]
        texts = [frame.format(word) for frame in frames for word in animals + tools]
        return texts, [f"Satz {n}" for n in range(len(texts))], ([90] * len(animals) + [10] * len(tools)) * 5

    texts, sources, scores = judged(
        ["dog", "cat", "horse", "cow", "goat"], ["hammer", "saw", "drill", "nail", "axe"]
    )
    spec = f"encoder:model={SMALL},epochs=3"
    combo.train_estimator(texts, sources, scores, regressors=spec).save(tmp_path / "m")
    assert "model.safetensors" in np.load(tmp_path / "m/regressor1.npz", allow_pickle=False)
    texts, sources, scores = judged(["sheep", "rabbit"], ["wrench", "screwdriver"])
    estimates = [each.score for each in combo.estimate(texts, sources, tmp_path / "m")]
    assert np.corrcoef(estimates, scores)[0, 1] > 0.8


def test_only_the_top_layers_of_an_encoder_learn(tmp_path):
    from safetensors.numpy import load
    from transformers import AutoModel

    texts = [f"Line {number}" for number in range(25)]
    spec = f"encoder:model={SMALL},epochs=1,layers=2"
    combo.train_estimator(texts, texts, range(25), regressors=spec).save(tmp_path / "m")
    tuned = load(np.load(tmp_path / "m/regressor1.npz")["model.safetensors"].tobytes())
    before = AutoModel.from_pretrained(SMALL).state_dict()
    changed = {key[:15] for key in tuned if (tuned[key] != before[key].numpy()).any()}
    assert changed == {"encoder.layer.4", "encoder.layer.5"}


WORKERS = f"""
import torch, combo, combo.io.parallel
from combo.models.neural.runtime import on_all_cores

def multiply():
    torch.ones(500, 500).exp() @ torch.ones(500, 500)

torch.set_num_threads(2)
multiply()
combo.io.parallel.BATCH_HYPOTHESES = 5
systems = dict(a=["A house.", "A cat sleeps."], b=["One home.", "A dog."])
one, two = (list(combo.features(systems, "embedding_mbr:model={SMALL}", jobs=jobs)) for jobs in (1, 2))
list(combo.io.parallel.map_ordered(on_all_cores, [multiply] * 2, 2))
print(one == two)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_workers_neither_hang_nor_differ_after_torch_has_used_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    done = subprocess.run([sys.executable, "-c", WORKERS], capture_output=True, text=True, timeout=600)
    assert done.stdout == "True\n", done.stderr
