"""The phrase-based engine on Multi30k, German to English, beside Moses."""

import statistics
from collections.abc import Iterator

from benchmarks.common import COMBO, measure, table, target
from benchmarks.engines import moses
from benchmarks.engines.multi30k import FOLDER, Argument, bleu, engine

_CUBE = "-search-algorithm 1 -cube-pruning-pop-limit"
_POP_LIMITS = (10, 30, 100)
_SAME = 0.1
"""BLEU points within which two searches of one model count as equally good."""


def run() -> None:
    ours = engine("phrase", "phrase")
    target("test2016 BLEU of at least 40.7", f"{ours.bleu:.2f}", ours.bleu >= 40.7)
    rows = [["Combo", f"{ours.bleu:.2f}", f"{ours.training.seconds:.0f}", f"{ours.training.cpu_seconds:.0f}"]]
    peer = moses.aligned()
    if peer:
        steps = [*peer.training, peer.train_model("phrase", "-reordering", "msd-bidirectional-fe")]
        steps.append(peer.tune("phrase", _CUBE, "100"))
        seconds, cpu_seconds = (sum(step[i] for step in steps) for i in (0, 1))  # type: ignore[misc]
        filtering = peer.home / "scripts/training/filter-model-given-input.pl"
        peer.shell("filter", "perl", filtering, "test", "phrase/tuning/moses.ini", FOLDER / "test2016.de")
        theirs = bleu(measure(*_moses(peer, 100)).out)
        rows.append(["Moses", f"{theirs:.2f}", f"{seconds:.0f}", f"{cpu_seconds:.0f}"])
        figure = f"{ours.training.seconds:.0f} s against {seconds:.0f} s"
        target("training and tuning take less than Moses's", figure, ours.training.seconds < seconds)
    table(["engine", "BLEU", "training and tuning, s", "CPU s"], rows)
    timings = list(_timings(peer, [COMBO, "translate", FOLDER / "test2016.de", "-m", ours.model]))
    table(
        ["decoder", "model", "pop limit", "BLEU", "s", "CPU s"],
        ([*row[:3], *(f"{x:.2f}" for x in row[3:])] for row in timings),
    )
    if peer:
        best = max(row[3] for row in timings if row[0] == "Moses")
        slow = min(row[4] for row in timings if row[0] == "Moses" and row[3] >= best - _SAME)
        fast = min(
            (row[4] for row in timings if row[0] == "Combo" and row[3] >= best - _SAME), default=float("inf")
        )
        target("twice the speed of Moses at the same BLEU", f"{slow / fast:.1f} times", slow >= 2 * fast)


def _moses(peer: moses.Peer, pop_limit: int) -> list[Argument]:
    flags = f"-v 0 -threads {moses.CORES} {_CUBE} {pop_limit}".split()
    return [
        peer.home / "bin/moses",
        "-f",
        peer.folder / "test/moses.ini",
        "-i",
        FOLDER / "test2016.de",
        *flags,
    ]


def _timings(
    peer: moses.Peer | None, ours: list[Argument]
) -> Iterator[tuple[str, str, int, float, float, float]]:
    """The median of three runs, with start-up. Moses's tables are filtered to the test set; Combo's own are not."""
    commands = [
        ("Combo", "its own", limit, [*ours, "--search", f"pop_limit={limit}"]) for limit in _POP_LIMITS
    ]
    if peer:
        foreign = [*ours[:-1], peer.folder / "test/moses.ini", "--search", "pop_limit=100"]
        commands += [("Combo", "Moses's", 100, foreign)]
        commands += [("Moses", "Moses's", limit, _moses(peer, limit)) for limit in _POP_LIMITS]
    for decoder, model, limit, command in commands:
        runs = [measure(*command) for _ in range(3)]
        seconds, cpu_seconds = (
            statistics.median(each.seconds for each in runs),
            statistics.median(each.cpu_seconds for each in runs),
        )
        yield decoder, model, limit, bleu(runs[0].out), seconds, cpu_seconds
