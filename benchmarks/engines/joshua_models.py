"""Joshua's Bengali to English models: the chart decoder's model scores against those that Joshua recorded."""

import json
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import COMBO, DATA, measure, table, target

ROUNDING = 0.002
"""Joshua sums in single precision, and prints three decimals."""
_LONGEST_LIST = 10


def recorded_scores(path: Path, translations: Sequence[str]) -> list[float]:
    """Joshua's best score for each sentence.

    Its lists have no ids and differ in length. They are cut apart where that leaves each in falling order of
    score, and its lines sharing the most words with the given translation.
    """
    lines = [line.strip('"').split() for line in path.read_text("utf-8").splitlines()]
    scores = [float(line[0]) for line in lines]
    cuts: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for words in (set(text.split()) for text in translations):
        likeness = [len(words & set(line[1:])) / len(words | set(line[1:])) for line in lines]
        before, cuts = cuts, {}
        for start, (total, starts) in before.items():
            for last in range(start, min(start + _LONGEST_LIST, len(lines))):
                if last > start and scores[last] > scores[last - 1]:
                    break
                total += likeness[last]
                if last + 1 not in cuts or total > cuts[last + 1][0]:
                    cuts[last + 1] = total, [*starts, start]
    return [scores[start] for start in cuts[len(lines)][1]]


def run() -> None:
    rows = []
    shares: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as cache:
        for name in ("hiero", "samt"):
            folder = DATA / "interop" / "joshua" / "bn-en" / name
            command: list[str | Path] = ["env", f"COMBO_CACHE={cache}", COMBO, "translate", "-j", "1"]
            command += ["-m", folder / "joshua.config", "--format", "jsonl"]
            importing = measure(*command, os.devnull).cpu_seconds
            for search in ("", "pop_limit=10"):
                usage = measure(*command, folder / "input.bn", "--search", search)
                found = [json.loads(line)["hypotheses"][0] for line in usage.out.splitlines()]
                recorded = recorded_scores(folder / "output.gold", [each["text"] for each in found])
                gains = [each["score"] - score for each, score in zip(found, recorded, strict=True)]
                better, worse = (sum(sign * gain > ROUNDING for gain in gains) for sign in (1, -1))
                counts = (better, len(gains) - better - worse, worse)
                rows.append(
                    (name, search or "default", *counts, f"{usage.cpu_seconds:.1f}", f"{importing:.1f}")
                )
                shares.setdefault(name, 1 - worse / len(gains))
    table(("model", "search", "better", "the same", "worse", "CPU s", "first import, CPU s"), rows)
    for name, share in shares.items():
        target(
            f"{name}: a score at least as good as Joshua's on 95% of sentences", f"{share:.0%}", share >= 0.95
        )
