"""The checks: their false alarms on professional translations, the faults that they name, and their cost."""

import os
import random
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import combo
from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.faulty import STRUCTURAL, Case, faults

PAIRS = {"en-de": "terms/en-es/ref.A.txt", "en-zh": "combine/wmt22-ja-en/test/source.txt"}
"""For each set of `tagged`, sentences in another language of its script."""
TIMED = ("four/wmt24-en-de", "four/wmt24-en-zh", "combine/wmt22-de-en", "combine/wmt23-cs-uk")
TRIALS = 200
RUNS = 6


def run() -> None:
    rates: list[float] = []
    table(["set", "segments", "with an issue", "kinds"], (_false_alarms(pair, rates) for pair in PAIRS))
    target("false alarms at most 2%", f"{max(rates):.2%}", max(rates) <= 0.02)
    structural: Counter[bool] = Counter()
    header = ["fault", *(f"{pair}, {how}" for pair in PAIRS for how in ("named", "avoided"))]
    table(header, _injected(structural))
    share = structural[True] / structural.total()
    target(
        "at least 98% of structural faults are named", f"{share:.1%} of {structural.total():,}", share >= 0.98
    )
    if release := os.environ.get("COMBO_RELEASE"):
        ratios: list[float] = []
        table(
            ["set", "release, CPU s", "now, CPU s", "ratio"], (_cost(name, release, ratios) for name in TIMED)
        )
        target("at most 20% more CPU time than the release", f"{max(ratios) - 1:+.0%}", max(ratios) <= 1.2)


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").removesuffix("\n").split("\n")


def _tagged(pair: str) -> tuple[list[str], list[str]]:
    return _lines(DATA / "tagged" / pair / "source.txt"), _lines(DATA / "tagged" / pair / "ref.A.txt")


def _false_alarms(pair: str, rates: list[float]) -> list[object]:
    sources, texts = _tagged(pair)
    flagged = [each for each in combo.combine({"translator": texts}, sources) if each.issues]
    kinds = Counter(kind for each in flagged for kind in {issue.kind for issue in each.issues})
    rates.append(len(flagged) / len(texts))
    listed = ", ".join(f"{kind} {count}" for kind, count in kinds.most_common())
    return [pair, f"{len(texts):,}", f"{len(flagged)} ({rates[-1]:.2%})", listed]


def _injected(structural: Counter[bool]) -> Iterator[list[str]]:
    """Named: the faulty text is the only one. Avoided: two engines have it, and a third the sound one."""
    for name, kind, fault in faults():
        cells = [name]
        for pair, path in PAIRS.items():
            sources, texts = _tagged(pair)
            foreign = [line for line in _lines(DATA / path) if len(line) > 25]
            draw = random.Random(name)
            cases = [Case(*each, draw.choice(foreign), draw) for each in zip(sources, texts, strict=True)]
            made = [(*result, case) for case in cases[300:] if (result := fault(case))][:TRIALS]
            if not made:
                cells += ["", ""]
                continue
            # Sound segments come first, as most of a real job's are.
            given = sources[:300] + [source for source, *_ in made]
            faulty = texts[:300] + [text for _, text, _ in made]
            alone = combo.combine({"a": faulty}, given)[300:]
            named = [any(issue.kind == kind for issue in each.issues) for each in alone]
            if name in STRUCTURAL:
                structural.update(named)
            cells += [
                f"{sum(named) / len(named):.1%} of {len(named)}",
                _avoided(given, faulty, made, texts[:300]),
            ]
        yield cells


def _avoided(
    sources: list[str], faulty: list[str], made: list[tuple[str, str, Case]], lead: list[str]
) -> str:
    if any(source != case.source for source, _, case in made):
        return ""  # The sound translation is of another source.
    sound = lead + [case.text for *_, case in made]
    systems = {"a": faulty, "b": faulty, "c": sound}
    # Unequal weights, since these three count as copies of each other.
    results = combo.combine(systems, sources, system_weights={"a": 1, "b": 1, "c": 0.5})[len(lead) :]
    right = [each.text.strip() == case.text.strip() for each, (*_, case) in zip(results, made, strict=True)]
    return f"{sum(right) / len(right):.1%}"


def _cost(name: str, release: str, ratios: list[float]) -> list[str]:
    folder = DATA / name / "test"
    arguments = ("combine", folder / "systems", "-s", folder / "source.txt", "-j", 1)
    # Side by side on one core, the two meet the same load from the rest of the machine.
    one_core = ("taskset", "-c", str(min(os.sched_getaffinity(0))))
    seconds = np.zeros(2)
    with ThreadPoolExecutor(2) as pool:
        for _ in range(RUNS):
            runs = pool.map(lambda program: measure(*one_core, program, *arguments), (release, COMBO))
            seconds += [each.cpu_seconds for each in runs]
    before, now = seconds / RUNS
    ratios.append(now / before)
    return [name, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}"]
