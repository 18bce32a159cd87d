"""The phrase-based engine on Multi30k, German to English, beside Moses."""

import math
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import COMBO, measure, table, target
from benchmarks.engines import moses
from benchmarks.engines.multi30k import FOLDER, Argument, engine
from benchmarks.engines.timing import Timing, show_timings, timed

_CUBE = "-search-algorithm 1 -cube-pruning-pop-limit"
_POP_LIMITS = (10, 30, 100)
_SAME = 0.1
"""BLEU points within which two searches of one model count as equally good."""


def run() -> None:
    ours = engine("phrase", "phrase")
    target("test2016 BLEU of at least 40.7", f"{ours.bleu:.2f}", ours.bleu >= 40.7)
    rows = [["Combo", f"{ours.bleu:.2f}", f"{ours.training.seconds:.0f}", f"{ours.training.cpu_seconds:.0f}"]]
    timings = [timed("Combo", "its own", limit, _ours(ours.model, limit)) for limit in _POP_LIMITS]
    if peer := moses.aligned():
        steps = [*peer.training, peer.train_model("phrase", "-reordering", "msd-bidirectional-fe")]
        steps.append(peer.tune("phrase", f"{_CUBE} 100"))
        seconds, cpu_seconds = sum(step.seconds for step in steps), sum(step.cpu_seconds for step in steps)
        figure = f"{ours.training.seconds:.0f} s against {seconds:.0f} s"
        target("training and tuning take less than Moses's", figure, ours.training.seconds < seconds)
        ini = peer.filtered("phrase")
        measure(*_ours(ini, 1))  # compiles its tables
        timings += [timed("Combo", "Moses's", limit, _ours(ini, limit)) for limit in _POP_LIMITS]
        theirs = [timed("Moses", "Moses's", n, peer.decoding(ini, f"{_CUBE} {n}")) for n in _POP_LIMITS]
        rows.append(["Moses", f"{theirs[-1].bleu:.2f}", f"{seconds:.0f}", f"{cpu_seconds:.0f}"])
        least = max(each.bleu for each in theirs) - _SAME
        slow, fast = _quickest(theirs, least), _quickest(timings[: len(_POP_LIMITS)], least)
        target("twice the speed of Moses at the same BLEU", f"{slow / fast:.1f} times", slow >= 2 * fast)
        timings += theirs
    table(["engine", "BLEU", "training and tuning, s", "CPU s"], rows)
    show_timings(timings)


def _ours(model: Path, pop_limit: int) -> list[Argument]:
    return [COMBO, "translate", FOLDER / "test2016.de", "-m", model, "--search", f"pop_limit={pop_limit}"]


def _quickest(timings: Sequence[Timing], least: float) -> float:
    return min((each.seconds for each in timings if each.bleu >= least), default=math.inf)
