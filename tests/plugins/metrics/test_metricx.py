"""On a tiny checkpoint, against the scores that MetricX's predict.py gave with the same weights."""

import json
import os
import shutil

import pytest

import combo
from combo.toolkit import metric_named
from tiny_checkpoints import MT5, SEGMENTS, metricx_weights, scores, write_metricx

pytestmark = pytest.mark.filterwarnings("ignore:some segments are too long")

RECORDED = {
    "version=23,qe=false": [11.0166, 11.35859, 10.17305, 10.33979, 9.76791, 3.13822, 7.04982],
    "version=23,qe=true": [11.2777, 11.45602, 10.30132, 9.42442, 11.04813, 3.13822, 6.93191],
    "version=24,qe=false": [11.38534, 12.65261, 9.4449, 9.86886, 10.00594, 3.28986, 7.8599],
    "version=24,qe=true": [11.8239, 12.57072, 9.96458, 9.25354, 10.45854, 3.31792, 7.1185],
}
HYBRID = RECORDED["version=24,qe=false"]


@pytest.fixture(scope="module")
def model(require_networks, tmp_path_factory):
    require_networks()
    return write_metricx(tmp_path_factory.mktemp("network"))


@pytest.fixture
def bare(model, tmp_path):
    """With no weights, under a published name."""
    return shutil.copytree(
        model, tmp_path / "metricx-24-hybrid-large", ignore=shutil.ignore_patterns("*.bin")
    )


@pytest.mark.parametrize("options", RECORDED)
def test_scores_equal_the_makers(model, options):
    assert scores(f"metricx:path={model},{options}") == pytest.approx(RECORDED[options], abs=1e-4)


def test_weights_in_shards_of_safetensors(bare):
    from safetensors.torch import save_file

    weights = metricx_weights()
    places = {key: f"{key[0]}.safetensors" for key in weights}
    for shard in set(places.values()):
        save_file({key: weights[key] for key in weights if places[key] == shard}, bare / shard)
    (bare / "model.safetensors.index.json").write_text(json.dumps({"weight_map": places}))
    assert scores(f"metricx:model={bare}") == pytest.approx(HYBRID, abs=1e-4)


@pytest.mark.parametrize("factor", [-1, 2.2])
def test_scores_stay_from_0_to_25(bare, factor):
    import torch

    weights = metricx_weights()
    weights["lm_head.weight"] *= factor
    torch.save(weights, bare / "pytorch_model.bin")
    expected = [min(max(factor * score, 0), 25) for score in HYBRID]
    assert scores(f"metricx:path={bare}") == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("options", "name", "needs"),
    [
        ("", "24-hybrid-large-v2p6", (True, True)),
        (":qe=true", "24-hybrid-large-v2p6", (False, True)),
        (":version=23", "23-large-v2p0", (True, False)),
        (":version=23,qe=true", "23-qe-large-v2p0", (False, True)),
        (":model=google/metricx-23-qe-xl-v2p0", "23-qe-xl-v2p0", (False, True)),
        (":model=google/metricx-23-xxl-v2p0", "23-xxl-v2p0", (True, False)),
    ],
)
def test_the_name_says_what_it_needs(model, options, name, needs):
    metric = metric_named(f"metricx{options}")
    assert (metric.needs_references, metric.needs_source, metric.sign) == (*needs, -1)
    assert metric.signature(1).endswith(f"model:google/metricx-{name}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("model=mine/own", "does not say which MetricX"),
        ("model=mine/own,version=23", "does not say which MetricX"),
        ("model=google/metricx-23-xl-v2p0,qe=true", "for use with a reference"),
        ("model=google/metricx-24-hybrid-xl-v2p6,version=23", "is a MetricX-24"),
        ("version=22", "must be 23 or 24"),
    ],
)
def test_the_form_of_the_input_is_never_guessed(model, options, message):
    with pytest.raises(combo.ComboError, match=message):
        metric_named(f"metricx:{options}")


def test_checkpoints_that_cannot_serve(bare, tmp_path):
    import torch

    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    def refused(message):
        with pytest.raises(combo.ComboError, match=message):
            scores(f"metricx:path={bare}")

    refused("has no model.safetensors")
    torch.save({"shared.weight": Call()}, bare / "pytorch_model.bin")
    refused("could run code")
    assert not (tmp_path / "ran").exists()
    weights = {key: value for key, value in metricx_weights().items() if "final_layer_norm" not in key}
    torch.save(weights, bare / "pytorch_model.bin")
    refused("lacks the weights")
    (bare / "config.json").write_text(json.dumps(MT5 | {"model_type": "gemma3"}))
    refused("built on mT5")


def test_evaluate_gives_the_mean(model, combo_cli, write):
    source, texts, reference = SEGMENTS[0]
    files = [
        write("a", texts),
        "-s",
        write("source", [source] * 3),
        "-r",
        write("reference", [reference] * 3),
    ]
    done = combo_cli("evaluate", *files, "--metric", f"metricx:path={model},version=24", "-j", 1)
    assert f"{sum(HYBRID[:3]) / 3:.2f}" in done.out
