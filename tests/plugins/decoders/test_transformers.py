import pytest

import combo

MODEL = "google-t5/t5-small"
PREFIX = "translate English to German: "
T5 = f"transformers:model={MODEL},prompt={PREFIX}{{source}},threads=1"
SOURCE = ["The house is wonderful.", "", "Thank you."]


@pytest.fixture(scope="module")
def t5(require_networks):
    require_networks(MODEL)
    from transformers import AutoModelForSeq2SeqLM, AutoTokenizer

    return AutoTokenizer.from_pretrained(MODEL), AutoModelForSeq2SeqLM.from_pretrained(MODEL)


def run(options, source=SOURCE, **more):
    return combo.translate(source, engines={"t5": T5 + options}, cache=False, **more)["t5"]


def test_without_the_extra(combo_cli, write, monkeypatch):
    monkeypatch.setattr("combo.models.neural.available", lambda: False)
    done = combo_cli("translate", write("in.txt", ["a"]), "--engine", T5, status=1)
    assert 'pip install ".[neural]"' in done.err
    assert "sequence-to-sequence" in combo_cli("plugins", "transformers").out


@pytest.mark.parametrize(
    ("options", "size"), [(",beam=1", 1), (",n=3", 3), (",sample=true,n=9,temperature=0.7", 9)]
)
def test_scores_are_the_models_own(t5, options, size):
    tokenizer, network = t5
    house, blank, thanks = run(options)
    assert (house[0].text, blank[0].text, len(thanks)) == ("Das Haus ist wunderbar.", "", size)
    assert [each.score for each in thanks] == sorted((each.score for each in thanks), reverse=True)
    for source, best in ((SOURCE[0], house[0]), (SOURCE[2], thanks[0])):
        given = tokenizer(PREFIX + source, text_target=best.text, return_tensors="pt")
        assert len(best.token_scores) == given["labels"].shape[1]
        assert best.score == pytest.approx(-network(**given).loss.item(), abs=1e-4)


def test_samples_depend_on_the_seed_and_the_source_alone(t5):
    source = ["We walked along the river for a while.", "Prices rose sharply."]
    together = run(",sample=true", source, nbest=6)
    assert together[1:] == run(",sample=true", source[1:], nbest=6)
    assert together != run(",sample=true,seed=1", source, nbest=6)


def test_nothing_is_cut_short_silently(t5):
    with pytest.warns(
        combo.ComboWarning, match=r"(?s)segment 1: the source is longer.*segment 2: .* did not end"
    ):
        found = run(",max_tokens=5", ["word " * 600, "The old house by the river is very wonderful.", "Yes."])
    assert [own[0].text for own in found] == ["", "", "Ja."]


def test_a_forced_first_token(t5):
    assert run(",target_token=▁Ein", SOURCE[:1])[0][0].text.startswith("Ein ")
    with pytest.raises(combo.ComboError, match="no token 'deu_Latn'"):
        run(",target_token=deu_Latn")


def test_a_folder_must_hold_a_whole_model(t5, tmp_path):
    tokenizer, network = t5
    engines = {"e": T5.replace(MODEL, str(tmp_path / "t5"))}
    network.save_pretrained(tmp_path / "t5")
    with pytest.raises(combo.ComboError, match="cannot load"):
        combo.translate(["Yes."], engines=engines)
    tokenizer.save_pretrained(tmp_path / "t5")
    assert combo.translate(["Yes."], engines=engines)["e"][0][0].text == "Ja."


def test_three_kinds_of_engine_together(t5, combo_cli, write, server):
    engines = [T5, "command:run=sed 's/.*/Das Haus ist toll./'", server.spec]
    arguments = [argument for spec in engines for argument in ("--engine", spec)]
    done = combo_cli("combine", "-s", write("in.txt", SOURCE[:1]), *arguments, "--nbest", 3)
    assert {line.split(" ||| ")[1] for line in done.lines} == {
        "Das Haus ist wunderbar.",
        "Das Haus ist toll.",
        "THE HOUSE IS WONDERFUL.",
    }
