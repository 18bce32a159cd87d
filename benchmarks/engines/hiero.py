"""The Hiero engine beside the phrase-based one, and beside Moses's hierarchical model and chart decoder."""

from pathlib import Path

from benchmarks.common import COMBO, table, target
from benchmarks.engines import moses
from benchmarks.engines.multi30k import FOLDER, Argument, engine
from benchmarks.engines.timing import show_timings, timed

_CUBE = "-cube-pruning-pop-limit"


def run() -> None:
    hiero = engine("hiero", "hiero")
    target("test2016 BLEU of at least 40.2", f"{hiero.bleu:.2f}", hiero.bleu >= 40.2)
    rows = [["Combo", f"{hiero.training.cpu_seconds:.0f}"]]
    phrase = timed("Combo, `phrase`", "its own", 100, _ours(engine("phrase", "phrase").model))
    timings = [phrase, timed("Combo, `scfg`", "its own", 50, _ours(hiero.model))]
    times = timings[1].seconds / phrase.seconds
    target("it decodes in at most five times the phrase engine's time", f"{times:.1f} times", times <= 5)
    if peer := moses.aligned():
        steps = [*peer.training, peer.train_model("hiero", "-hierarchical", "-glue-grammar")]
        steps.append(peer.tune("hiero", f"{_CUBE} 50", "-Hierarchical"))
        rows.append(["Moses", f"{sum(step.cpu_seconds for step in steps):.0f}"])
        ini = peer.filtered("hiero", "-Hierarchical")
        timings.append(timed("Moses, chart", "Moses's", 50, peer.decoding(ini, f"{_CUBE} 50"), runs=1))
    table(["engine", "training and tuning, CPU s"], rows)
    show_timings(timings)


def _ours(model: Path) -> list[Argument]:
    return [COMBO, "translate", FOLDER / "test2016.de", "-m", model]
