"""selection beside fastchrf"""

import tempfile
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

import combo
from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.sets import Set, run_peer
from combo.base.ngrams import NgramTable

SET = "wmt12-de-en"


def run() -> None:
    sixteen = [segment.texts for segment in islice(Set(SET).part("test"), 300)]
    hundred = [
        segment.texts for segment in islice(combo.read(DATA / "nbest/moses/europarl100/nbest.out"), 15)
    ]
    _pairwise(sixteen, 30)
    _pairwise(hundred, 100)
    _commands()


def _pairwise(lists: list[list[str]], factor: int) -> None:
    import fastchrf
    from sacrebleu import sentence_chrf

    def ours() -> list[Any]:
        return [NgramTable.of_characters(texts, 6).chrf(*[np.arange(len(texts))] * 2) for texts in lists]  # type: ignore[arg-type]

    peer, own = (
        _cpu_seconds(lambda: fastchrf.pairwise_chrf(lists, lists)),
        min(_cpu_seconds(ours) for _ in range(5)),
    )
    size = len(lists[0])
    target(
        f"pairwise chrF of {size} is {factor} times as fast for each core",
        f"{peer / own:.0f} times",
        peer >= factor * own,
    )
    gap = max(
        abs(100 * scores[row, 0] - sentence_chrf(text, texts[:1]).score)
        for texts, scores in zip(lists, ours(), strict=True)
        for row, text in enumerate(texts)
    )
    target("and equals sacrebleu's", f"largest difference {gap:.0e}", gap < 1e-9)


def _cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _commands() -> None:
    tune, test = (DATA / "combine" / SET / part for part in ("tune", "test"))
    with tempfile.TemporaryDirectory() as folder:
        model, given = Path(folder) / "model", [test / "systems", "-s", test / "source.txt"]
        commands: dict[str, list[Any]] = {
            "combine --method mbr": ["combine", test / "systems", "--method", "mbr"],
            "combine": ["combine", *given],
            "tune --method select": [
                "tune",
                tune / "systems",
                "-s",
                tune / "source.txt",
                "-r",
                tune / "ref.A.txt",
                "--method",
                "select",
                "-o",
                model,
            ],
            "combine -m": ["combine", *given, "-m", model],
            "--help": ["--help"],
        }
        peer = min(run_peer(SET) for _ in range(3))
        used = {name: min(measure(COMBO, *command) for _ in range(3)) for name, command in commands.items()}
    print()
    rows = {"the fastchrf script": peer, **{f"`combo {name}`": usage for name, usage in used.items()}}
    table(
        ["command", "seconds", "CPU seconds", "MB"],
        (
            [name, f"{u.seconds:.2f}", f"{u.cpu_seconds:.2f}", f"{u.megabytes:.0f}"]
            for name, u in rows.items()
        ),
    )
    mbr, tuning = (
        peer.seconds / used["combine --method mbr"].seconds,
        used["tune --method select"].seconds / peer.seconds,
    )
    target("combine --method mbr is 5 times as fast as the script", f"{mbr:.1f} times", mbr >= 5)
    target("tune takes at most twice the script's time", f"{tuning:.2f} times", tuning <= 2)
