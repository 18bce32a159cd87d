"""Files that slip: how often the warning names the file and the line, its false alarms, and its cost"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import COMBO, DATA, measure, table, target
from combo.io.formats.slip_search import find_slips
from combo.io.lines import Lines

PLACES = 20
TOLERANCE = 5
SOURCE, REFERENCE = "source", "ref.A"
REAL_SLIPS = {"AIST", "LISN_run1"}
"""AIST's lines in wmt22-ja-en are unrelated to the source's. LISN_run1 slips by a line in bio21-en-fr."""

Texts = dict[str, list[str]]


def split(lines: list[str], place: int) -> list[str]:
    half = len(lines[place]) // 2
    return [*lines[:place], lines[place][:half], lines[place][half:], *lines[place + 1 : -1]]


FAULTS: dict[str, Callable[[list[str], int], list[str]]] = {
    "a line dropped": lambda lines, place: [*lines[:place], *lines[place + 1 :], ""],
    "a line split": split,
    "7 lines dropped": lambda lines, place: [*lines[:place], *lines[place + 7 :], *[""] * 7][: len(lines)],
    "back after 15 lines": lambda lines, place: [
        *lines[:place],
        *lines[place + 1 : place + 16],
        "",
        *lines[place + 16 :],
    ],
}
PANELS: dict[str, Callable[[Texts, np.random.Generator], list[str]]] = {
    "all files": lambda texts, random: random.permutation(list(texts)).tolist(),
    "two engines": lambda texts, random: random.permutation(engines(texts))[:2].tolist(),
    "an engine and the source": lambda texts, random: [random.choice(engines(texts)), SOURCE],
    "the reference and an engine": lambda texts, random: [REFERENCE, random.choice(engines(texts))],
}
"""The files of a trial. The first is the one that is damaged."""


def run() -> None:
    sets = dict(read_sets("combine/*/test", "four/*/test"))
    shares = {
        (fault, panel): [named_share(texts, fault, panel) for texts in sets.values()]
        for fault in FAULTS
        for panel in PANELS
    }
    table(
        ["named within 5 lines: mean (worst set)", *PANELS],
        (
            [
                fault,
                *(f"{np.mean(shares[fault, each]):.1%} ({min(shares[fault, each]):.0%})" for each in PANELS),
            ]
            for fault in FAULTS
        ),
    )
    for panel in PANELS:
        share = float(np.mean(shares["a line dropped", panel]))
        target(f"a dropped line is named in 95% of trials, given {panel}", f"{share:.1%}", share >= 0.95)

    untouched = read_sets("combine/*/t*", "four/*/t*", "judged/*/t*", "terms/*", "tagged/*")
    alarms = {
        f"{list(texts)[slip.text]} in {name}"
        for name, texts in untouched
        for slip in find_slips(zip(*texts.values(), strict=True), len(texts))
    }
    target("no false alarm on the sets as they are", ", ".join(sorted(alarms)) or "none", not alarms)
    for folder in (DATA / "four/wmt24-en-de/test", DATA / "combine/wmt24-en-de/test"):
        share = cost(folder)
        target(
            f"at most 3% of the CPU time of combine, on {folder.relative_to(DATA)}",
            f"{share:.1%}",
            share <= 0.03,
        )


def read_sets(*patterns: str) -> Iterator[tuple[str, Texts]]:
    """Without the engines that really slip."""
    for folder in (folder for pattern in patterns for folder in sorted(DATA.glob(pattern))):
        files = [*sorted(folder.glob("systems/*")), *folder.glob("ref.A.txt"), folder / "source.txt"]
        texts = {file.stem: list(Lines(file)) for file in files if file.stem not in REAL_SLIPS}
        yield str(folder.relative_to(DATA)), texts


def engines(texts: Texts) -> list[str]:
    return [name for name in texts if name not in (SOURCE, REFERENCE)]


def named_share(texts: Texts, fault: str, panel: str) -> float:
    """One place is drawn in each twentieth of the file. Among three files or more, only the right one may be named."""
    random, size = np.random.default_rng(0), len(texts[SOURCE])
    named = 0
    for places in np.array_split(np.arange(size), PLACES):
        place = int(random.choice(places))
        damaged, *others = PANELS[panel](texts, random)
        columns = [FAULTS[fault](texts[damaged], place), *(texts[name] for name in others)]
        slips = find_slips(zip(*columns, strict=True), len(columns))
        blamed = {text for slip in slips for text in slip.suspects}
        right_file = 0 in blamed and (len(columns) == 2 or len(blamed) == 1)
        named += right_file and abs(slips[0].line - place) <= TOLERANCE
    return named / PLACES


def cost(folder: Path) -> float:
    files = [Lines(file) for file in (*folder.glob("systems/*"), folder / "source.txt")]
    start = time.process_time()
    find_slips(zip(*files, strict=True), len(files))
    seconds = time.process_time() - start
    return (
        seconds
        / measure(COMBO, "combine", folder / "systems", "-s", folder / "source.txt", "-j", 1).cpu_seconds
    )
