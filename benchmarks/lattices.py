"""Best and oracle paths of the Fisher speech lattices, and the speed of the lattice commands."""

import random
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import COMBO, DATA, measure, table, target
from combo.core.graph import Hypergraph
from combo.io.lattices.lattice_reader import read_lattices
from combo.smt.lattices import operations

FISHER = DATA / "lattice" / "fisher"
PLF, ORACLE, BEST = (FISHER / f"fisher_test.{name}" for name in ("plf", "oracle.es", "asr1best.es"))


def run() -> None:
    # First, while this process is small: a child's peak memory starts from its parent's.
    with tempfile.TemporaryDirectory() as folder:
        _speed(Path(folder))
    _errors()
    _length()


def _errors() -> None:
    lattices, rows = read_lattices([PLF]), []
    for path in (BEST, ORACLE):
        found = list(
            operations.oracle(lattices, [[line] for line in path.read_text("utf-8").split("\n")[:-1]])
        )
        words = sum(each.length for each in found)
        rates = [
            f"{sum(getattr(each, kind) for each in found) / words:.2%}" for kind in ("best_edits", "edits")
        ]
        matches = [sum(not getattr(each, kind) for each in found) for kind in ("best_edits", "edits")]
        rows.append([f"`{path.name}`", f"{words:,}", *rates, *(f"{count:,}" for count in matches)])
    table(
        [
            "against",
            "words",
            "best path WER",
            "oracle WER",
            "lines that are the best path",
            "lines in the lattice",
        ],
        rows,
    )


def _speed(folder: Path) -> None:
    large, references = folder / "large.plf", folder / "large.es"
    for copy, original in ((large, PLF), (references, ORACLE)):
        with copy.open("wb") as stream:
            stream.writelines([original.read_bytes()] * 10)

    def row(*command: str) -> list[str]:
        cells = [f"`{' '.join(command)}`"]
        for lattice, reference in ((PLF, ORACLE), (large, references)):
            more = ["-r", str(reference)] if command[0] == "oracle" else []
            usage = measure(COMBO, "lattice", *command, lattice, *more, "-o", folder / "out")
            cells.append(f"{usage.cpu_seconds:.1f} s, {usage.megabytes:.0f} MB")
        return cells

    commands = [["best"], ["nbest", "-n", "100"], ["oracle"], ["prune", "--beam", "2"]]
    table(["`combo lattice`", "3,641 lattices", "ten times as many"], (row(*each) for each in commands))


def _length() -> None:
    rng, seconds = random.Random(0), []
    for length in (1_000, 10_000):
        arcs = [(slot, slot + 1, word.split()) for slot in range(length) for word in ("a", "b", "c", "d", "")]
        graph = Hypergraph.lattice(arcs, np.array([rng.random() for _ in arcs]), ["score"])
        times = []
        for _ in range(5):
            start = time.process_time()
            graph.kbest(np.ones(1), 100)
            times.append(time.process_time() - start)
        seconds.append(min(times))
    figure = f"{1000 * seconds[0]:.0f} ms for 1,000 slots, {1000 * seconds[1]:.0f} ms for 10,000"
    target("100 distinct paths take time in proportion to length", figure, seconds[1] < 25 * seconds[0])
