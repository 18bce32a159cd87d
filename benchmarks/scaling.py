"""Long runs of one character, one worker against two, the pool against Dask, and a million segments"""

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.loopback import Loopback
from benchmarks.memory import systems
from combo.base.arrays import Vector
from combo.io.lines import Lines

_SEGMENTS = 100_000
_MILLION = 1_000_000
_RUNS = {"`.`": ".", "`<`": "<", "`(`": "(", "Thai": "สวัสดีครับ", "flags": "🇩🇪"}
_RUN_SIZES = (9_900, 99_000)
_SIDE_BY_SIDE = '"$0" combine "$1" -j 1 > /dev/null & "$0" combine "$1" -j 1 > /dev/null && wait $!'
Command = list[str | Path]


class Cost(NamedTuple):
    """In CPU seconds."""

    workers: float
    client: float
    scheduler: float


def run() -> None:
    long_runs()
    with tempfile.TemporaryDirectory() as folder, Loopback(Path(folder)) as cluster:
        speed(cluster)
        rows = (_row(name, size, command, cluster) for name, size, command in _jobs(Path(folder)))
        header = [
            "workers, CPU min",
            "client, CPU s",
            "scheduler, CPU s",
            "workers kept busy",
            "100 workers, s",
        ]
        table(["a million segments", *header], rows)


def long_runs() -> None:
    """Every file has one line, with a run of a slightly different length."""
    rows, growths = [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, command in _on_runs(folder).items():
            row = [title]
            for unit in _RUNS.values():
                short, long = (_cpu_seconds(command, folder, unit, size) for size in _RUN_SIZES)
                growths.append(long / short)
                row.append(f"{short:.1f}, {long:.1f}")
            rows.append(row)
    table(["CPU seconds for {:,} and {:,} characters".format(*_RUN_SIZES), *_RUNS], rows)
    worst = max(growths)
    target("ten times the run takes at most 12 times as long", f"{worst:.0f} times", worst <= 12)


def _on_runs(folder: Path) -> dict[str, Command]:
    source, first, *others = (folder / name for name in "sabc")
    corpus = Path(__file__).parents[1] / "examples/corpus"
    measure(
        COMBO, "train", "phrase", "-s", corpus / "train.de", "-t", corpus / "train.en", "-o", folder / "m"
    )
    combine: Command = ["combine", first, *others, "-s", source]
    methods = ("select", "mbr", "confusion", "flexible")
    return {
        **{f"`combine --method {method}`": [*combine, "--method", method] for method in methods},
        "`combine --report`": [*combine, "--report", folder / "report.html"],
        "`evaluate`, TER": ["evaluate", *others, "-r", first, "--metric", "ter"],
        "`qe predict`": ["qe", "predict", "-s", source, "-t", first],
        "`translate`, phrase": ["translate", source, "-m", folder / "m"],
    }


def _cpu_seconds(command: Command, folder: Path, unit: str, size: int) -> float:
    words = {"s": "It is good", "a": "Es ist gut", "b": "Das ist gut", "c": "Es ist schön"}
    for shorter, (name, start) in enumerate(words.items()):
        repeats = size * (100 - shorter) // 100 // len(unit)
        (folder / name).write_text(f"{start} {unit * repeats} so.\n", "utf-8")
    return measure(COMBO, *command, "-j", 1).cpu_seconds


def speed(cluster: Loopback) -> None:
    """The better of two runs each, taken in turns. Two halves side by side show what the two cores can give."""
    cluster.grow(2)
    ways = {"-j 1": ["-j", "1"], "-j 2": ["-j", "2"], "Dask, two workers": ["--cluster", cluster.address]}
    with systems(_SEGMENTS) as folder, systems(_SEGMENTS // 2) as half:
        commands: dict[str, Command] = {name: [COMBO, "combine", folder, *way] for name, way in ways.items()}
        commands["two halves side by side, each with -j 1"] = ["sh", "-c", _SIDE_BY_SIDE, COMBO, half]
        rounds = [[measure(*command) for command in commands.values()] for _ in range(2)]
    runs = dict(zip(commands, map(min, *rounds), strict=True))
    rows = ([name, f"{own.seconds:.1f}", f"{own.cpu_seconds:.1f}"] for name, own in runs.items())
    table([f"{_SEGMENTS:,} segments", "seconds", "CPU seconds, without a cluster's"], rows)
    one, two, dask = (runs[name].seconds for name in ways)
    target("two workers are at least 1.7 times as fast as one", f"{one / two:.2f} times", one >= 1.7 * two)
    target("Dask is within 20% of the local pool", f"{dask / two - 1:+.0%}", dask <= 1.2 * two)
    outputs = len({runs[name].out for name in ways})
    target("all three write the same", f"{outputs} different", outputs == 1)


def _jobs(folder: Path) -> Iterator[tuple[str, int, Command]]:
    """Each with so many segments that it takes about a quarter of a minute."""
    for method, size in (("select", 20_000), ("mbr", 30_000), ("confusion", 5_000), ("flexible", 8_000)):
        with systems(size) as inputs:
            yield f"`combine --method {method}`, six engines", size, ["combine", inputs, "--method", method]
    text = DATA / "multi30k"
    dev: Command = ["-s", text / "val.de", "-t", text / "val.en"]
    corpus: Command = ["-s", text / "train.de.gz", "-t", text / "train.en.gz"]
    measure(COMBO, "align", "train", *dev, "-o", folder / "aligner")
    for side in ("de", "en"):
        (folder / f"many.{side}.gz").write_bytes((text / f"train.{side}.gz").read_bytes() * 4)
    many: Command = ["-s", folder / "many.de.gz", "-t", folder / "many.en.gz"]
    yield "`align apply`", 4 * 29_000, ["align", "apply", *many, "-m", folder / "aligner"]
    pe = DATA / "qe/mlqe-ro-en/pe"
    labelled: Command = ["-s", pe / "dev.src", "-t", pe / "dev.mt", "--scores", pe / "dev.hter"]
    measure(COMBO, "qe", "train", *labelled, "-o", folder / "estimator")
    yield "`qe predict`", 4 * 29_000, ["qe", "predict", *many, "-m", folder / "estimator"]
    for method, size in (("phrase", 8_000), ("hiero", 4_000)):
        measure(
            COMBO,
            "train",
            method,
            *corpus,
            "--tokenized",
            "--first",
            20_000,
            "--rounds",
            0,
            "-o",
            folder / method,
        )
        new = _last(corpus[1], size, folder)
        yield f"`translate`, {method}", size, ["translate", "-m", folder / method, new]


def _last(source: str | Path, size: int, folder: Path) -> Path:
    """A file of lines that the engines were not trained on."""
    (folder / "input").write_text("".join(f"{line}\n" for line in list(Lines(source))[-size:]), "utf-8")
    return folder / "input"


def _row(name: str, size: int, command: Command, cluster: Loopback) -> list[str]:
    cost = _cost(command, size, cluster)
    serial = max(cost.client, cost.scheduler)
    figures = (cost.client, cost.scheduler, cost.workers / serial, max(cost.workers / 100, serial))
    return [name, f"{cost.workers / 60:.1f}", *(f"{figure:,.0f}" for figure in figures)]


def _cost(command: Command, size: int, cluster: Loopback) -> Cost:
    """For a million segments, from the middle of a run: its start and its end do not grow with the input."""
    marks, samples = (size // 5, size * 4 // 5), []
    with subprocess.Popen(
        [COMBO, *command, "-q", "--cluster", cluster.address], stdout=subprocess.PIPE
    ) as client:
        for done, _ in enumerate(client.stdout or ()):
            if done in marks:
                samples.append(_used([client, cluster.scheduler, *cluster.workers]))
    if client.returncode:
        sys.exit(f"{command} failed")
    own, scheduler, *workers = (samples[1] - samples[0]) * _MILLION / (marks[1] - marks[0])
    return Cost(sum(workers), own, scheduler)


def _used(processes: Iterable[subprocess.Popen[bytes]]) -> Vector:
    return np.array([sum(psutil.Process(each.pid).cpu_times()[:2]) for each in processes])
