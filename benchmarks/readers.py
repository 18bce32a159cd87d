"""The reader index: how far people's scores put Combo's choice from an average engine towards the best one."""

import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.common import COMBO, DATA, measure, table, target

PART = os.environ.get("COMBO_PART", "test")


def run() -> None:
    programs = {"now": COMBO}
    if release := os.environ.get("COMBO_RELEASE"):
        programs["release"] = release
    sets = sorted((DATA / "judged").iterdir())
    leads = np.array([_leads(folder, list(programs.values())) for folder in sets])
    indices = 100 * leads[:, 1:].sum(axis=0) / leads[:, 0].sum()
    rows = [[folder.name, *(f"{lead:+.3f}" for lead in own)] for folder, own in zip(sets, leads, strict=True)]
    table(
        ["set", "best engine", *programs],
        [*rows, ["reader index", 100, *(f"{each:.1f}" for each in indices)]],
    )
    least = indices[1] if release else 52
    target(
        "the reader index is no lower than the release's",
        f"{indices[0]:.1f}, against {least:.1f}",
        indices[0] >= least,
    )


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").removesuffix("\n").split("\n")


def _leads(folder: Path, programs: list[str]) -> list[float]:
    """Over a panel's average engine, in the set's spreads: that of its best engine, then each program's."""
    part = folder / PART
    texts = {file.stem: _lines(file) for file in sorted((part / "systems").iterdir())}
    given = np.array(
        [[float(line or "nan") for line in _lines(part / "scores" / f"{name}.txt")] for name in texts]
    )
    spread = np.sqrt(np.nanvar(given, axis=0).mean())
    # A text's score is the mean of those that it got under any system.
    by_text: list[dict[str, list[float]]] = [defaultdict(list) for _ in given.T]
    for own, scores in zip(texts.values(), given, strict=True):
        for known, text, score in zip(by_text, own, scores, strict=True):
            known[text].append(score)

    def mean_score(chosen: list[str]) -> float:
        return float(
            np.nanmean(
                [np.nanmean(_scores_of(text, known)) for known, text in zip(by_text, chosen, strict=True)]
            )
        )

    leads = []
    for panel in map(str.split, _lines(folder / "panels.txt")):
        engines = [mean_score(texts[name]) for name in panel]
        files = [part / "systems" / f"{name}.txt" for name in panel]
        results = (
            measure(each, "combine", *files, "-s", part / "source.txt", "-j", 1).out for each in programs
        )
        chosen = [mean_score(out.removesuffix("\n").split("\n")) for out in results]
        leads.append((np.array([max(engines), *chosen]) - np.mean(engines)) / spread)
    return np.mean(leads, axis=0).tolist()


def _scores_of(text: str, known: dict[str, list[float]]) -> list[float]:
    """A text that lost a chat model's wrapper has the score that it got with it."""
    return known.get(text) or [
        score for written, scores in known.items() if text in written for score in scores
    ]
