"""Hiero, SAMT and tree-to-tree grammars on Multi30k, German to English, and what each technique is worth."""

import json
from collections.abc import Iterator

from benchmarks.common import COMBO, table, target
from benchmarks.engines.multi30k import FOLDER, Argument, Engine, engine, made, once, tuning_text, untuned

_HEADER = ["BLEU", "rules", "labels", "MB", "training and tuning, s", "CPU s", "decoding, s", "CPU s"]


def trees(*languages: str) -> list[Argument]:
    flags = {"de": "--source-trees", "en": "--target-trees"}
    return [part for each in languages for part in (flags[each], FOLDER / f"train.{each}.trees.gz")]


def grammars() -> dict[str, Engine]:
    """With default settings. SAMT's source trees serve only to coarsen it later."""
    both = trees("de", "en")
    return {
        "hiero": engine("hiero", "hiero"),
        "samt": engine("samt", "samt", *both),
        "tree": engine("tree", "tree", *both),
    }


def run() -> None:
    engines = grammars()
    hiero = engines["hiero"]
    for name, margin in (("samt", 1.0), ("tree", 2.0)):
        gap, minutes = engines[name].bleu - hiero.bleu, engines[name].training.seconds / 60
        target(f"{name} is within {margin} BLEU of Hiero", f"{gap:+.2f}", gap >= -margin)
        target(f"{name} trains and tunes in under 30 minutes", f"{minutes:.1f} minutes", minutes < 30)
    table(["engine", *_HEADER], (_row(*each) for each in engines.items()))
    table(["engine", *_HEADER], (_row(*each) for each in _variants(engines)))


def _variants(engines: dict[str, Engine]) -> Iterator[tuple[str, Engine]]:
    """Each differs in one way from its method's defaults. The training time of a changed model is the change's."""

    def changed(name: str, command: str, method: str, *options: Argument) -> Engine:
        return made(name, "grammar", command, engines[method].model, *options, *tuning_text(), "--rounds", 3)

    yield "samt, coarsened to 50 labels", changed("samt-coarse", "coarsen", "samt", "--labels", 50)
    yield "tree, coarsened to 100 labels", changed("tree-coarse", "coarsen", "tree", "--labels", 100)
    yield "tree, filtered to 10,000 rules with gaps", changed("tree-top", "filter", "tree", "--top", 10_000)
    yield "tree, filtered to swaps", changed("tree-swaps", "filter", "tree", "--pattern", "swaps")
    text = FOLDER / "test2016.de"
    yield (
        "hiero, filtered to the test set",
        made("hiero-text", "grammar", "filter", engines["hiero"].model, "--text", text),
    )
    for title, name, options in (
        ("without virtual nodes", "tree-real", "virtual=1"),
        ("syntax-first phrases", "tree-first", "phrases=syntax-first"),
        ("as Stat-XFER", "tree-transfer", "transfer=true"),
    ):
        yield f"tree, {title}", engine(name, f"tree:{options}", *trees("de", "en"))
    again = ["retune", "-m", untuned(engines["hiero"].model), *tuning_text(), "--tuner", "mira"]
    yield "hiero, tuned by MIRA", made("hiero-by-mira", *again)
    tuning = [*trees("de"), "--dev-trees", FOLDER / "val.de.trees.gz", "--tuner", "mira"]
    parses = ("--source-trees", FOLDER / "test2016.de.trees.gz")
    yield (
        "hiero, soft constraints, by MIRA",
        engine("hiero-soft", "hiero:constraints=true", *tuning, decoding=parses),
    )


def _row(title: str, each: Engine) -> list[str]:
    stats = json.loads(once(f"{each.model.name}.stats", COMBO, "grammar", "stats", each.model, "--json").out)
    return [
        title,
        f"{each.bleu:.2f}",
        f"{stats['rules']:,}",
        f"{len(stats['labels']):,}",
        f"{each.megabytes:.0f}",
        f"{each.training.seconds:.0f}",
        f"{each.training.cpu_seconds:.0f}",
        f"{each.decoding.seconds:.1f}",
        f"{each.decoding.cpu_seconds:.1f}",
    ]
