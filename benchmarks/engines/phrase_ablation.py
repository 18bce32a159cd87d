"""What each part adds to the phrase-based engine; and raw text in, raw text out."""

from collections.abc import Iterator

from benchmarks.common import COMBO, table
from benchmarks.engines.multi30k import (
    FOLDER,
    Argument,
    Engine,
    bleu,
    engine,
    made,
    once,
    training_text,
    tuning_text,
    work,
)


def run() -> None:
    plain = engine("phrase", "phrase")
    rows = (
        [
            name,
            f"{each.bleu:.2f}",
            f"{each.bleu - plain.bleu:+.2f}",
            f"{each.training.cpu_seconds:.0f}",
            f"{each.decoding.cpu_seconds:.1f}",
        ]
        for name, each in _variants(plain)
    )
    table(["engine", "BLEU", "change", "training and tuning, CPU s", "decoding, CPU s"], rows)
    raw, model = FOLDER / "raw", work() / "raw"
    once(
        "raw.train",
        COMBO,
        "train",
        "phrase",
        *training_text(folder=raw),
        *tuning_text(folder=raw),
        "-o",
        model,
    )
    text = once("raw.test", COMBO, "translate", "-m", model, raw / "test2016.de").out
    print(f"Raw text, cased and detokenised, BLEU with 13a: {bleu(text, raw / 'test2016.en', '13a'):.2f}")


def _variants(plain: Engine) -> Iterator[tuple[str, Engine]]:
    yield "default", plain
    yield "without the class model", engine("no-classes", "phrase", "--classes", 0)
    yield "without compound lattices", engine("no-compounds", "phrase", "--no-split-compounds")
    trees: list[Argument] = [
        "--source-trees",
        FOLDER / "train.de.trees.gz",
        "--dev-trees",
        FOLDER / "val.de.trees.gz",
    ]
    parsed = ("--source-trees", FOLDER / "test2016.de.trees.gz")
    yield (
        "with reordering lattices over tags",
        engine("tags", "phrase", "--reorder", "tags", *trees, decoding=parsed),
    )
    yield "with reordering lattices over classes", engine("classes", "phrase", "--reorder", "classes")
    yield "with sparse features, by MIRA", engine("sparse", "phrase:sparse=true", "--tuner", "mira")
    yield "with two aligners", engine("two", "phrase", "--aligner", "hmm", "--aligner", "diagonal")
    french = work() / "french"
    once(
        "french.train",
        COMBO,
        "train",
        "phrase",
        "--tokenized",
        *training_text("fr"),
        "--rounds",
        3,
        "-o",
        french,
    )
    once("french.val", COMBO, "translate", "-m", french, FOLDER / "val.fr", "-o", work() / "pseudo.en")
    retune = ["retune", "-m", plain.model, *tuning_text()]
    yield (
        "tuned again with a pseudo-reference from French",
        made("pseudo", *retune, "--pseudo-reference", work() / "pseudo.en"),
    )
    yield "tuned again to METEOR", made("meteor", *retune, "--metric", "meteor", "--rounds", 4)
