"""Each flag of `combo train` reaches the model."""

import json
from pathlib import Path


def test_the_model_shows_what_was_asked_for(combo_cli, examples, write):
    source, target = (
        (examples / f"corpus/train.{side}").read_text("utf-8").splitlines() for side in ("de", "en")
    )
    short = sum(
        max(len(one.split()), len(other.split())) <= 6
        for one, other in zip(source[:80], target, strict=False)
    )
    dev = "--dev-source", write("dev.de", source[-9:]), "--dev-target", write("dev.en", target[-9:])
    flags = (
        "--tokenized --first 80 --max-length 6 --order 2 --classes 5 --class-order 3 --symmetrize union "
        "--aligner ibm1 --no-split-compounds --metric chrf --tuner mira --rounds 1 --nbest 4 --seed 7 -l en -j 1"
    )
    pairs = "-s", write("de", source), "-t", write("en", target)
    combo_cli("train", "phrase", *pairs, *dev, "--pseudo-reference", "dev.en", *flags.split(), "-o", "m")
    manifest = json.loads(Path("m/model.json").read_text("utf-8"))
    assert 0 < manifest["pairs"] == short < 80
    assert manifest["tokenized"] and "compounds" not in manifest
    tuning = {
        "metric": "chrF",
        "tuner": "mira",
        "rounds": 1,
        "nbest": 4,
        "seed": 7,
        "language": "en",
        "segments": 9,
    }
    assert manifest["tuning"].items() >= tuning.items()
    assert sorted(path.read_text("utf-8").count("-grams:") for path in Path("m").glob("*.arpa")) == [2, 3]
