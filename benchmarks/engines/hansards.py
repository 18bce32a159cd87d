"""Training on the Hansards, nine times Multi30k's pairs, inside --memory; and how soon a model starts."""

import statistics

from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.engines.multi30k import Argument, engine, rule_files, work
from benchmarks.footprint import within

HANSARDS = DATA / "align" / "hansards"
_MEGABYTES = 1024


def run() -> None:
    model = work() / "hansards"
    text: list[Argument] = ["-s", HANSARDS / "train.fr.gz", "-t", HANSARDS / "train.en.gz", "--tokenized"]
    within(
        _MEGABYTES,
        "training and tuning",
        [COMBO, "train", "phrase", *text, "--rounds", 2, "-j", 2, "-q", "-o", model],
    )
    line = work() / "one-line.txt"
    line.write_text("2 .\n")
    rows = []
    for name, folder in (("Multi30k", engine("phrase", "phrase").model), ("Hansards", model)):
        seconds = statistics.median(measure(COMBO, "translate", "-m", folder, line).seconds for _ in range(5))
        rows.append((name, sum(file.stat().st_size for file in rule_files(folder)) / 2**20, seconds))
    table(
        ["model", "phrase table, MB", "to translate one line, s"],
        ([name, f"{size:.0f}", f"{seconds:.2f}"] for name, size, seconds in rows),
    )
    growth = rows[1][2] / rows[0][2]
    target("start-up does not grow with the table", f"{growth:.2f} times as long", growth < 1.3)
