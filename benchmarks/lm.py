"""Training language models beside lmplz (named by LMPLZ), and the speed of the lm and counts features."""

import gzip
import os
import random
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.common import COMBO, DATA, Usage, measure, table, target
from benchmarks.footprint import within
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo_features.counts import Counts
from combo_features.lm import Lm

MEMORY = 256
"""In megabytes, for the large text."""
NEWS = DATA / "lm/news.en.gz"


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        with gzip.open(DATA / "align/hansards/train.en.gz", "rt", encoding="utf-8") as file:
            lines = list(file)
        training(Path(name), lines)
        ten_times(Path(name), lines)
        features(Path(name))


def training(folder: Path, lines: list[str]) -> None:
    (text := folder / "hansards").write_text("".join(lines), encoding="utf-8")
    commands = {"combo lm train": _train(text)}
    if peer := os.environ.get("LMPLZ"):
        commands["lmplz"] = [
            peer,
            "-o",
            "5",
            "-S",
            "1G",
            "-T",
            folder,
            "--text",
            text,
            "--arpa",
            folder / "peer",
        ]
    rounds = [{name: measure(*command) for name, command in commands.items()} for _ in range(3)]
    best = {name: min(runs[name] for runs in rounds) for name in commands}
    table(
        ["order 5 on Hansards, best of 3", "seconds", "CPU seconds"],
        ([n, *_times(u)] for n, u in best.items()),
    )
    if not peer:
        print("lmplz was not run: set LMPLZ to its path.")
        return
    ours, theirs = (usage.seconds for usage in best.values())
    target("lm train is no slower than lmplz", f"{ours:.1f} s against {theirs:.1f} s", ours <= theirs)
    ours_table, peer_table = _numbers(folder / "model"), _numbers(folder / "peer")
    same = ours_table.keys() == peer_table.keys()
    gap = max(abs(ours_table.get(key, 99) - value) for key, value in peer_table.items())
    target("the n-grams of a sample are lmplz's, within 1e-4", f"{gap:.1e}", same and gap <= 1e-4)


def ten_times(folder: Path, lines: list[str]) -> None:
    """Nine of the copies have each line's words shuffled, so that the n-grams grow too."""
    shuffler = random.Random(0)
    with (text := folder / "large").open("w", encoding="utf-8") as out:
        out.writelines(lines)
        for words in map(str.split, lines * 9):
            shuffler.shuffle(words)
            out.write(" ".join(words) + "\n")
    within(MEMORY, "ten times the text", _train(text))
    (folder / "model").unlink(missing_ok=True)


def features(folder: Path) -> None:
    made = {
        "train": measure(COMBO, "lm", "train", NEWS, "-o", folder / "news.arpa"),
        "classes": measure(COMBO, "lm", "classes", NEWS, "-o", folder / "classes"),
        "index": measure(COMBO, "lm", "index", NEWS, "-o", folder / "one"),
    }
    measure(COMBO, "lm", "index", NEWS, "--shard-words", 300_000, "-o", folder / "eight")
    table(
        ["on the news text", "seconds", "CPU seconds"],
        ([f"combo lm {n}", *_times(u)] for n, u in made.items()),
    )
    systems = sorted((DATA / "combine/wmt12-de-en/test/systems").iterdir())
    columns = [path.read_text(encoding="utf-8").split("\n")[:500] for path in systems]
    rows = list(zip(*columns, strict=True))
    plugins: dict[str, Callable[[Segment], object]] = {
        "counts": Counts(folder / "one"),
        "counts, 8 shards": Counts(folder / "eight"),
        "counts, best 2 of 8 shards": Counts(folder / "eight", shards=2),
        "lm": Lm(folder / "news.arpa"),
        "lm, class model": Lm(folder / "classes"),
    }
    times = {name: _milliseconds(plugin, rows) for name, plugin in plugins.items()}
    table(
        ["feature, with tokenising", "CPU ms a hypothesis"],
        ([name, f"{ms:.3f}"] for name, ms in times.items()),
    )
    with gzip.open(NEWS, "rt", encoding="utf-8") as file:
        own = _milliseconds(plugins["counts"], [[line.strip()] for line in list(file)[::20]])
    target("counts takes under 0.2 ms a sentence", f"{times['counts']:.3f} ms", times["counts"] < 0.2)
    target("and for the corpus's own sentences, one at a time", f"{own:.3f} ms", own < 0.2)


def _train(text: Path) -> list[str | Path]:
    return [COMBO, "lm", "train", text, "--order", "5", "--tokenized", "-o", text.with_name("model")]


def _times(usage: Usage) -> list[str]:
    return [f"{usage.seconds:.1f}", f"{usage.cpu_seconds:.1f}"]


def _numbers(arpa: Path) -> dict[tuple[bytes, int], float]:
    """The probabilities and backoffs of the n-grams whose length in bytes is a multiple of ten."""
    with arpa.open("rb") as file:
        rows = (line.rstrip(b"\n").split(b"\t") for line in file if b"\t" in line)
        sample = (row for row in rows if len(row[1]) % 10 == 0)
        return {(row[1], i): float(value) for row in sample for i, value in enumerate(row[::2])}


def _milliseconds(feature: Callable[[Segment], object], rows: Sequence[Sequence[str]]) -> float:
    start = time.process_time()
    for row in rows:
        feature(Segment([Hypothesis(text) for text in row]))
    return 1000 * (time.process_time() - start) / sum(map(len, rows))
