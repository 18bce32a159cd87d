import pytest


@pytest.fixture(autouse=True)
def _no_extra(monkeypatch):
    monkeypatch.setattr("combo.models.neural.find_spec", lambda name: None)


@pytest.mark.parametrize(
    "options",
    [
        ["-f", "embedding"],
        ["-f", "embedding_mbr"],
        ["-f", "neural_lm:model=gpt2"],
        ["--selector", "embedding_mbr"],
        ["--selector", "mbr:utility=comet"],
        ["--selector", "mbr:utility=metricx"],
        ["--decoder", "confusion:aligner=embedding"],
    ],
)
def test_plugins_print_the_install_command(combo_cli, examples, options):
    assert (
        'pip install ".[neural]"' in combo_cli("combine", examples / "test/engines", *options, status=1).err
    )


def test_so_does_the_encoder(combo_cli, examples):
    options = ["-i", examples / "qe/train.tsv", "--regressor", "encoder", "-o", "model"]
    assert 'pip install ".[neural]"' in combo_cli("qe", "train", *options, status=1).err


def test_they_are_listed_all_the_same(combo_cli):
    listed = combo_cli("plugins")
    assert (listed.err, listed.out.count("embedding_mbr")) == ("", 2)
