"""`combo qe filter` with nothing but the bitext, of which a tenth is spoiled"""

import csv
import gzip
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.common import COMBO, DATA, Usage, measure, table, target

FAULTS = ("shifted", "truncated", "truncated, last token kept", "copied")
_TURNS = (0, 1, 3, 0, 2, 3)
"""A third are shifted, a third truncated and a third copied."""
CORPORA = {
    "Hansards": ("align/hansards/train.en.gz", "align/hansards/train.fr.gz"),
    "Multi30k": ("multi30k/train.de.gz", "multi30k/train.en.gz"),
}


def run() -> None:
    corpora = {name: spoiled(*files) for name, files in CORPORA.items()}
    results = {name: filtered(*corpus) for name, corpus in corpora.items()}
    pairs, kinds = corpora["Hansards"]
    for size in (26_000, 260_000):
        results[f"{size:,} of Hansards, `--sample 5000`"] = filtered(
            pairs[:size], kinds[:size], "--sample=5000"
        )
    table(
        ["corpus", *FAULTS, "all spoiled", "the rest", "seconds", "CPU seconds", "MB"],
        (
            [name, *(f"{share:.1%}" for share in shares), *(f"{cost:.0f}" for cost in usage[:3])]
            for name, (shares, usage) in results.items()
        ),
    )
    *_, caught, lost = results["Hansards"][0]
    target("at least 90% of the spoiled Hansards pairs are dropped", f"{caught:.1%}", caught >= 0.9)
    target("at most 10% of the rest are dropped", f"{lost:.1%}", lost <= 0.1)


def spoiled(source: str, translation: str, seed: int = 0) -> tuple[list[tuple[str, str]], list[str]]:
    """The pairs, and what was done to each. A change that leaves a pair as it was is not counted."""
    sources, targets = (
        gzip.decompress((DATA / name).read_bytes()).decode().split("\n")[:-1]
        for name in (source, translation)
    )
    random, pairs = np.random.default_rng(seed), list(zip(sources, targets, strict=True))
    kinds, left = [""] * len(pairs), len(pairs) // 10
    for place in random.permutation(len(pairs) - 1).tolist():
        words, kind = targets[place].split(), FAULTS[random.choice(_TURNS)]
        start = words[: max(round(len(words) * random.uniform(0.3, 0.7)), 1)]
        text = {
            "shifted": targets[place + 1],
            "truncated": " ".join(start),
            "truncated, last token kept": " ".join(start[:-1] + words[-1:]),
            "copied": sources[place],
        }[kind]
        if text.split() != words:
            pairs[place], kinds[place] = (sources[place], text), kind
            if not (left := left - 1):
                break
    return pairs, kinds


def filtered(pairs: list[tuple[str, str]], kinds: list[str], *options: str) -> tuple[list[float], Usage]:
    """The share dropped of each of FAULTS, of all of them, and of the rest."""
    with tempfile.TemporaryDirectory() as folder:
        source, translation, kept, dropped = (Path(folder) / name for name in "stkd")
        for side, path in enumerate((source, translation)):
            path.write_text("".join(f"{pair[side]}\n" for pair in pairs), "utf-8")
        files = "-s", source, "-t", translation, "-o", kept, "--dropped", dropped
        usage = measure(COMBO, "qe", "filter", *files, "-j", 1, *options)
        with dropped.open(encoding="utf-8", newline="") as rows:
            gone = Counter(kinds[int(row["line"]) - 1] for row in csv.DictReader(rows, delimiter="\t"))
    groups = [*((fault,) for fault in FAULTS), FAULTS, ("",)]
    return [sum(gone[kind] for kind in group) / sum(map(kinds.count, group)) for group in groups], usage
