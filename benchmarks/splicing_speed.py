"""splicing beside the fastchrf script, and at ten times the size"""

import tempfile
import time
from itertools import islice
from pathlib import Path

import combo
from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.memory import at_size
from benchmarks.sets import Set, run_peer

SET = "wmt12-de-en"
DECODERS = ("confusion", "flexible")


def run() -> None:
    tune, test = (DATA / "combine" / SET / part for part in ("tune", "test"))
    peer = run_peer(SET)
    used = {
        f"combine --method {method}": measure(
            COMBO, "combine", test / "systems", "-s", test / "source.txt", "--method", method
        )
        for method in DECODERS
    }
    with tempfile.TemporaryDirectory() as folder:
        given: list[str | Path] = [tune / "systems", "-s", tune / "source.txt", "-r", tune / "ref.A.txt"]
        used["tune"] = measure(COMBO, "tune", *given, "-o", Path(folder) / "model")
    rows = {"the fastchrf script": peer, **{f"`combo {name}`": usage for name, usage in used.items()}}
    table(
        ["command", "seconds", "CPU seconds", "MB"],
        (
            [name, f"{u.seconds:.1f}", f"{u.cpu_seconds:.1f}", f"{u.megabytes:.0f}"]
            for name, u in rows.items()
        ),
    )
    for (name, usage), most in zip(used.items(), (2, 2, 40), strict=True):
        ratio = usage.seconds / peer.seconds
        target(f"{name} takes at most {most} times the script's time", f"{ratio:.1f} times", ratio <= most)
    _units_beside_select()
    for method in ("units", *DECODERS):
        small, large = (at_size(size, "--method", method).megabytes for size in (1000, 10_000))
        target(
            f"{method} has flat memory, within 10%",
            f"{small:.0f} MB, then {large:.0f} MB",
            large <= 1.1 * small,
        )
        most = 200 if method == "units" else 40
        short, long = (_milliseconds_a_word(method, lines) for lines in (4, most))
        figure = f"{short:.2f} ms a word at 100 words, {long:.2f} at {25 * most:,}"
        target(f"{method}'s time for each word stays within a factor of 2", figure, long <= 2 * short)


def _units_beside_select() -> None:
    """The best of three runs each, in turns."""
    for test in DATA / "four" / "wmt24-en-de" / "test", DATA / "combine" / SET / "test":
        command: list[str | Path] = [
            COMBO,
            "combine",
            test / "systems",
            "-s",
            test / "source.txt",
            "--method",
        ]
        runs = [[measure(*command, method).cpu_seconds for method in ("select", "units")] for _ in range(3)]
        select, units = map(min, zip(*runs, strict=True))
        figure = f"{units:.2f} against {select:.2f} CPU seconds, {units / select:.2f} times"
        target(
            f"units takes at most 1.5 times the time of select on {test.parent.name}",
            figure,
            units <= 1.5 * select,
        )


def _milliseconds_a_word(method: str, lines: int) -> float:
    """On paragraphs made by joining lines."""
    corpus = Set(SET).part("test")
    columns = zip(*(segment.texts for segment in islice(corpus, 200)), strict=True)
    systems = {
        name: [" ".join(texts[start : start + lines]) for start in range(0, len(texts), lines)]
        for name, texts in zip(corpus.systems, columns, strict=True)
    }
    start = time.process_time()
    words = sum(len(result.words) for result in combo.combine(systems, method=method))
    return 1000 * (time.process_time() - start) / words
