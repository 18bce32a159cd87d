"""Against the scores of bert-score 0.3.13, recorded with transformers 4.57."""

import json
import pickle

import numpy as np
import pytest

import combo
from combo.toolkit import metric_named, open_bertscore
from helpers import feature_values

SMALL, T5 = "sentence-transformers/all-MiniLM-L6-v2", "google-t5/t5-small"
SPEC = f"bertscore:model={SMALL}"
TEXTS = [
    "The physician purchased an automobile.",
    "  The doctor bought a car. ",
    "The duck ate a carp, and then it slept.",
]
REFERENCES = ["The doctor bought a car.", "A duck has eaten the fish."]
RECORDED = {
    (SMALL, "precision"): [0.90465, 1.0, 0.643356],
    (SMALL, "recall"): [0.90465, 1.0, 0.710272],
    (SMALL, "f"): [0.90465, 1.0, 0.67516],
    (T5, "f"): [0.928577, 1.0, 0.588317],
}


@pytest.fixture(scope="module", autouse=True)
def _networks(require_networks):
    require_networks(SMALL, T5)


def scores(spec, texts=TEXTS, references=REFERENCES):
    return metric_named(spec).statistics(texts, references)[:, 0]


@pytest.mark.parametrize(("model", "measure"), RECORDED)
def test_it_equals_bert_score(model, measure):
    """MiniLM was recorded at layer 4, and T5 at bert-score's own choice."""
    assert scores(f"bertscore:model={model},measure={measure}") == pytest.approx(
        RECORDED[model, measure], abs=1e-5
    )


def test_a_long_text_is_cut_as_bert_score_cuts_it_with_a_warning():
    with pytest.warns(combo.ComboWarning, match="first 512 tokens"):
        assert scores(f"{SPEC},layer=4", ["The weather is fine today. " * 120]) == pytest.approx(
            [0.317285], abs=1e-5
        )


def test_an_empty_side_scores_0():
    assert scores(SPEC, ["", " ", "A car."], [""]).tolist() == [0, 0, 0]
    assert scores(f"bertscore:model={T5}", [""]).tolist() == [0]


def test_a_folder_serves_unless_it_lacks_weights(tmp_path):
    from transformers import AutoModel, AutoTokenizer

    for folder in (tmp_path / "whole", tmp_path / "short"):
        AutoModel.from_pretrained(SMALL).save_pretrained(folder)
        AutoTokenizer.from_pretrained(SMALL).save_pretrained(folder)
    assert scores(f"bertscore:path={tmp_path / 'whole'}") == pytest.approx(RECORDED[SMALL, "f"], abs=1e-5)
    config = tmp_path / "short" / "config.json"
    config.write_text(json.dumps({**json.loads(config.read_text()), "num_hidden_layers": 12}))
    with pytest.raises(combo.ComboError, match="lacks the weights"):
        scores(f"bertscore:path={config.parent}")
    with pytest.raises(combo.ComboError, match="from 0 to 6"):
        scores(f"{SPEC},layer=7")


@pytest.mark.parametrize("measure", ["f", "precision"])
def test_mbr_is_the_mean_score_against_each_text(measure):
    texts, spec = [*TEXTS, TEXTS[0], REFERENCES[1]], f"{SPEC},measure={measure}"
    expected = np.mean([scores(spec, texts, [reference]) for reference in texts], axis=0)
    values = feature_values(f"mbr:utility='{spec}'", {"a": texts})
    assert values["mbr.bertscore"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("way", "most"), [("seed=0", 12), ("aggregate=true", 12), ("shortlist=3", 3)])
def test_each_text_that_is_needed_is_embedded_once(monkeypatch, way, most):
    texts = [
        f"The {who} bought {what}."
        for who in ("doctor", "nurse", "duck")
        for what in ("a car", "it", "tea", "two")
    ]
    scorer, asked = open_bertscore(SMALL), []
    ids = scorer._ids
    monkeypatch.setattr(scorer, "_ids", lambda text: asked.append(text) or ids(text))
    combo.rerank([texts * 2], method="mbr", selector=f"mbr:{way},utility={SPEC}")
    assert len(asked) == len(set(asked)) == most


def test_the_aggregate_of_one_reference_is_that_reference():
    (best,) = combo.rerank(
        [TEXTS],
        method="mbr",
        selector=f"mbr:aggregate=true,utility={SPEC}",
        pseudo_references=REFERENCES[:1],
        nbest=3,
    )
    expected = dict(zip(TEXTS, scores(SPEC, references=REFERENCES[:1]), strict=True))
    assert {each.text: each.score for each in best.nbest} == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("way", ["aggregate=true", "centroids=2"])
def test_aggregates_come_near_the_exact_scores(way):
    texts = {
        "a": [
            f"The {who} bought a {what}."
            for who in ("doctor", "nurse")
            for what in ("car", "red car", "fish")
        ]
    }
    exact, near = (
        feature_values(f"mbr:{each},utility={SPEC}", texts)["mbr.bertscore"] for each in ("seed=0", way)
    )
    assert near == pytest.approx(exact, abs=0.02)


def test_it_goes_to_a_worker_without_its_network():
    metric = metric_named(SPEC)
    metric.statistics(TEXTS, REFERENCES)
    assert len(pickle.dumps(metric)) < 1000
