"""On tiny checkpoints, against the scores that unbabel-comet 2.2.7 gave with the same weights."""

import argparse
import json
import os
import pickle
import shutil
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import combo
from combo.toolkit import metric_named
from tiny_checkpoints import COMETS, ENCODER, SEGMENTS, scores, segments, write_comet

pytestmark = pytest.mark.filterwarnings("ignore:some segments are too long")

RECORDED = {
    "da": [-1.700351, -1.687474, -1.653532, -1.696198, -1.686914, -1.684356, -1.689048],
    "mini": [-1.792476, -1.776532, -1.542223, -1.880226, -1.736207, -1.898118, -1.780448],
    "first": [-1.638382, -1.719407, -1.679426, -1.718491, -1.664483, -2.057573, -1.854939],
    "qe": [0.174522, 0.174309, 0.170883, 0.17015, 0.173617, 0.174989, 0.168118],
    "kiwi": [-1.597496, -1.590901, -1.574578, -1.531903, -1.557121, -1.607798, -1.609433],
    "xl": [-1.859465, -1.847814, -1.854342, -1.848934, -1.824291, -1.840586, -1.857581],
    "unite": [-1.595897, -1.598647, -1.561311, -1.554495, -1.568807, -1.605088, -1.603306],
    "unite,qe=true": [-1.598364, -1.597707, -1.585052, -1.548867, -1.57213, -1.605088, -1.60668],
    "sourceless": [-1.655983, -1.660133, -1.592102, -1.613197, -1.623233, -1.657422, -1.65913],
}


@pytest.fixture(scope="module")
def models(require_networks, tmp_path_factory):
    require_networks()
    folder = tmp_path_factory.mktemp("comet")
    for name in COMETS:
        write_comet(folder / name, name)
    return folder


@pytest.mark.parametrize("name", RECORDED)
def test_scores_equal_the_makers(models, name):
    assert scores(f"comet:path={models}/{name}") == pytest.approx(RECORDED[name], abs=5e-6)


def test_the_checkpoint_itself_may_be_named(models, tmp_path):
    folder = shutil.copytree(models / "kiwi", tmp_path / "own")
    file = (folder / "checkpoints/model.ckpt").rename(folder / "checkpoints/epoch-1.ckpt")
    for option in (f"model={folder}", f"path={file}"):
        assert scores(f"comet:{option}") == pytest.approx(RECORDED["kiwi"], abs=5e-6)


def test_a_name_is_read_from_the_hubs_cache(models, tmp_path, monkeypatch):
    write_comet(tmp_path / "made", "da", pretrained_model="makers/encoder")
    for name, files in {
        "comet": ["hparams.yaml", "checkpoints"],
        "encoder": ["config.json", "tokenizer.json"],
    }.items():
        entry = tmp_path / f"models--makers--{name}"
        for part in ("refs", "snapshots/abc"):
            (entry / part).mkdir(parents=True)
        (entry / "refs/main").write_text("abc")
        for file in files:
            (tmp_path / "made" / file).rename(entry / "snapshots/abc" / file)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    assert scores("comet:model=makers/comet") == pytest.approx(RECORDED["da"], abs=5e-6)
    with pytest.raises(combo.ComboError, match=r"cannot fetch the network makers/none.*gated"):
        scores("comet:model=makers/none")


@pytest.mark.parametrize(
    ("name", "needs"),
    [
        ("da", (True, True)),
        ("qe", (False, True)),
        ("kiwi", (False, True)),
        ("unite", (True, True)),
        ("unite,qe=true", (False, True)),
        ("sourceless", (True, False)),
    ],
)
def test_what_it_needs_is_known_without_the_weights(models, tmp_path, name, needs):
    shutil.copytree(models, tmp_path / "bare", ignore=shutil.ignore_patterns("*.ckpt"))
    metric = metric_named(f"comet:path={tmp_path}/bare/{name}")
    assert (metric.needs_references, metric.needs_source) == needs


def test_the_default_models(models):
    assert metric_named("comet").signature(2) == "nrefs:2|model:Unbabel/wmt22-comet-da"
    assert metric_named("comet:qe=true").signature(2) == "nrefs:0|model:Unbabel/wmt22-cometkiwi-da"


def test_several_references_give_the_mean(models):
    source, texts, reference = SEGMENTS[0]
    first, second, both = (
        metric_named(f"comet:path={models}/da").statistics(texts, references, source)[:, 0]
        for references in ([reference], [texts[1]], [reference, texts[1]])
    )
    assert both == pytest.approx((first + second) / 2, abs=1e-6)


def test_long_segments_get_one_warning(models, recwarn):
    from combo.models.neural import runtime

    runtime._warn_once.cache_clear()
    metric = metric_named(f"comet:path={models}/da")
    metric.verdicts(segments()[:2])
    assert not [each for each in recwarn if each.category is combo.ComboWarning]
    with pytest.warns(combo.ComboWarning, match="too long for COMET") as caught:
        metric.verdicts(segments())
        metric.verdicts(segments())
    assert len(caught) == 1


def test_mbr_embeds_each_text_once(models, monkeypatch):
    from combo.models.neural import comet

    source, texts, reference = SEGMENTS[0]
    texts = [*texts, reference, reference]
    segment, every = combo.Segment(list(map(combo.Hypothesis, texts)), source), np.arange(5)
    metric, embedded, run = metric_named(f"comet:path={models}/da"), [], comet.in_batches
    expected = np.column_stack([metric.statistics(texts, [text], source)[:, 0] for text in texts])
    monkeypatch.setattr(comet, "in_batches", lambda *given: embedded.extend(given[1]) or run(*given))
    monkeypatch.setattr(comet, "_PAIRS", 10)
    assert metric.pairwise(segment, every[:3], every[4:])[:, 0] == pytest.approx(RECORDED["da"][:3], abs=5e-6)
    assert metric.pairwise(segment, every, every) == pytest.approx(expected, abs=1e-5)
    vectors = metric.plugin.embeddings(segment)
    assert metric.plugin.against_embeddings(segment, every[1:], vectors[:2]) == pytest.approx(
        expected[1:, :2], abs=1e-5
    )
    assert len(embedded) == 5
    assert not hasattr(metric_named(f"comet:path={models}/unite").plugin, "embeddings")


@pytest.mark.parametrize("name", ["da", "unite"])
def test_it_is_a_utility_on_the_command_line(models, combo_cli, write, name):
    source, texts, reference = SEGMENTS[0]
    texts, spec = [*texts[:2], reference], f"comet:path={models}/{name}"
    files = [write(f"{place}.txt", [text]) for place, text in enumerate(texts)]
    best = texts[metric_named(spec).statistics(texts, texts, source)[:, 0].argmax()]
    command = ["combine", *files, "--method", "mbr", "--selector", f"mbr:utility={spec}", "-j", 1]
    assert combo_cli(*command, "-s", write("source", [source])).lines == [best]
    assert "source" in combo_cli(*command, status=1).err


def test_what_a_trainer_saves_beside_the_weights_is_passed_over(models, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        trainer = ModuleType("pytorch_lightning")
        for name, base in {"EarlyStopping": object, "AttributeDict": dict}.items():
            setattr(trainer, name, type(name, (base,), {"__module__": trainer.__name__}))
        patch.setitem(sys.modules, trainer.__name__, trainer)
        records = {
            "callbacks": {trainer.EarlyStopping: {"best": np.float64(0.4), "own": trainer.EarlyStopping()}},
            "hyper_parameters": trainer.AttributeDict(
                COMETS["da"], data=Path("a"), run=argparse.Namespace(a=1)
            ),
        }
        write_comet(tmp_path, "da", records)
    with (tmp_path / "hparams.yaml").open("a") as file:
        file.write(f"data: !!python/object/apply:os.mkdir [{tmp_path}/ran]\n")
    assert scores(f"comet:path={tmp_path}") == pytest.approx(RECORDED["da"], abs=5e-6)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("form", ["zip", "older", "bare"])
def test_a_pickle_that_would_run_code_is_refused(models, tmp_path, form):
    import torch

    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    file = write_comet(tmp_path, "da", {"callbacks": Call()}) / "checkpoints/model.ckpt"
    if form == "older":
        torch.save({"state_dict": Call()}, file, _use_new_zipfile_serialization=False)
    elif form == "bare":
        file.write_bytes(pickle.dumps(Call(), 2))
    with pytest.raises(combo.ComboError, match=r"model\.ckpt is refused"):
        scores(f"comet:path={tmp_path}")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("class_identifier", "xcomet_metric"),
        ("class_identifier", "ranking_metric"),
        ("encoder_model", "RemBERT"),
        ("activations", "mish"),
        ("pool", "other"),
        ("layer", 9),
    ],
)
def test_other_kinds_are_refused(models, tmp_path, setting, value):
    with pytest.raises(combo.ComboError, match=f"not supported: its {setting} is {value!r}"):
        scores(f"comet:path={write_comet(tmp_path, 'da', **{setting: value})}")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"num_hidden_layers": 4}, "have 3 layers"),
        ({"num_hidden_layers": 2}, "have 3 layers"),
        ({"intermediate_size": 21}, "does not have the size"),
    ],
)
def test_weights_that_do_not_fit_the_encoder_are_refused(models, tmp_path, changed, message):
    (write_comet(tmp_path, "da") / "config.json").write_text(json.dumps(ENCODER | changed))
    with pytest.raises(combo.ComboError, match=message):
        scores(f"comet:path={tmp_path}")


def test_an_option_that_the_model_contradicts_is_refused(models):
    for name, message in {"da,qe=true": "needs a reference", "kiwi,qe=false": "reads no reference"}.items():
        with pytest.raises(combo.ComboError, match=message):
            scores(f"comet:path={models}/{name}")
