"""the neural extra: quality estimation on MLQE, and word links on the Hansards"""

import tempfile
from pathlib import Path

from benchmarks.align import HANSARDS
from benchmarks.common import table, target
from benchmarks.qe import lines, mlqe, trained_and_tested
from combo.core.plugins.registry import installed
from combo.models import neural
from combo.models.align.evaluate import evaluate
from combo.models.align.links import read_links

AIMS = {"ro-en": 0.83, "en-zh": 0.42}


def run() -> None:
    if not neural.available():
        print("The neural extra is absent, so nothing is measured.")
        return
    links()
    assessments()


def links() -> None:
    align, aers = installed().create("aligner", "embedding"), []
    for part in ("dev", "test"):
        sides = (map(str.split, lines(HANSARDS / f"{part}.{language}")) for language in ("en", "fr"))
        (gold,) = read_links([HANSARDS / f"{part}.en-fr.gold"], None, None)
        aers.append(f"{evaluate(map(align, *sides), gold).aer:.1f}")
    table(["aligner", "dev AER", "test AER"], [["embedding", *aers]])


def assessments() -> None:
    options = ["-f", "embedding"]
    for pair, aim in AIMS.items():
        train, test = ([*mlqe(pair, part), "--scores", "z_mean"] for part in ("train", "test20"))
        with tempfile.TemporaryDirectory() as folder:
            reached = trained_and_tested(Path(folder) / "model", [*train, *options], test)["pearson"]
        target(
            f"Pearson on MLQE {pair} with {' '.join(options)} reaches {aim}", f"{reached:.3f}", reached >= aim
        )
