"""selection with language and word models added; gain in BLEU / chrF over the best engine on the test part"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import COMBO, DATA, SETS, measure, table
from benchmarks.sets import Set, pair, tuned_gain


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for language in ("en", "de"):
            text = DATA / f"lm/news.{language}.gz"
            for command, output in (("train", "lm.arpa"), ("classes", "classes"), ("index", "index")):
                measure(COMBO, "lm", command, text, "-o", folder / f"{language}.{output}")
        french, english = (DATA / f"align/hansards/train.{language}.gz" for language in ("fr", "en"))
        measure(COMBO, "align", "train", "-s", french, "-t", english, "-o", folder / "words")
        table(
            ["set", "none", "`lm`", "class `lm`", "`counts`", "`lexicon`", "`alignment`", "all"],
            _rows(folder),
        )


def _rows(folder: Path) -> Iterator[list[str]]:
    for chosen in (Set(name) for name in SETS if name[-2:] in ("en", "de")):
        own = folder / chosen.name[-2:]
        specs = [f"lm:path={own}.lm.arpa", f"lm:path={own}.classes", f"counts:path={own}.index"]
        if chosen.name.endswith("fr-en"):
            specs += [f"{feature}:model={folder / 'words'}" for feature in ("lexicon", "alignment")]
        *singly, together = (
            pair(tuned_gain(chosen, method="select", features=features), "+")
            for features in ([], *([spec] for spec in specs), specs)
        )
        yield [chosen.name, *singly, *[""] * (6 - len(singly)), together]
