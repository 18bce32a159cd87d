"""One worker against two, the local pool against Dask, and what a million segments cost"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.common import COMBO, DATA, measure, table, target
from benchmarks.loopback import Loopback
from benchmarks.memory import systems
from combo.formats.lines import Lines

_SEGMENTS = 100_000
_MILLION = 1_000_000
Command = list[str | Path]


class Cost(NamedTuple):
    """In CPU seconds."""

    workers: float
    client: float
    scheduler: float


def run() -> None:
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


def speed(cluster: Loopback) -> None:
    with systems(_SEGMENTS) as folder:
        runs = {f"-j {jobs}": measure(COMBO, "combine", folder, "-j", jobs) for jobs in (1, 2)}
        cluster.grow(2)
        runs["Dask, two workers"] = measure(COMBO, "combine", folder, "--cluster", cluster.address)
    table(
        [f"{_SEGMENTS:,} segments", "seconds"], ([name, f"{own.seconds:.1f}"] for name, own in runs.items())
    )
    one, two, dask = (own.seconds for own in runs.values())
    target("two workers are at least 1.7 times as fast as one", f"{one / two:.2f} times", one >= 1.7 * two)
    target("Dask is within 20% of the local pool", f"{dask / two - 1:+.0%}", dask <= 1.2 * two)
    outputs = len({own.out for own in runs.values()})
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
    yield "`align apply`", 29_000, ["align", "apply", *corpus, "-m", folder / "aligner"]
    pe = DATA / "qe/mlqe-ro-en/pe"
    labelled: Command = ["-s", pe / "dev.src", "-t", pe / "dev.mt", "--scores", pe / "dev.hter"]
    measure(COMBO, "qe", "train", *labelled, "-o", folder / "estimator")
    yield "`qe predict`", 29_000, ["qe", "predict", *corpus, "-m", folder / "estimator"]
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
        yield (
            f"`translate`, {method}",
            size,
            ["translate", "-m", folder / method, _last(corpus[1], size, folder)],
        )


def _last(source: str | Path, size: int, folder: Path) -> Path:
    """A file of lines that the engines were not trained on."""
    (folder / "input").write_text("".join(f"{line}\n" for line in list(Lines(source))[-size:]), "utf-8")
    return folder / "input"


def _row(name: str, size: int, command: Command, cluster: Loopback) -> list[str]:
    """A run on a few segments is taken off, as the cost of starting. The one before it loads the workers' code."""
    few = 100
    _, start, whole = (_cost([*command, "--first", str(count)], cluster) for count in (few, few, size))
    cost = Cost(*((own - fixed) * _MILLION / (size - few) for own, fixed in zip(whole, start, strict=True)))
    serial = max(cost.client, cost.scheduler)
    figures = (
        cost.workers / 60,
        cost.client,
        cost.scheduler,
        cost.workers / serial,
        max(cost.workers / 100, serial),
    )
    return [name, *(f"{figure:,.0f}" for figure in figures)]


def _cost(command: Command, cluster: Loopback) -> Cost:
    def used() -> list[float]:
        return [
            sum(psutil.Process(each.pid).cpu_times()[:2]) for each in (cluster.scheduler, *cluster.workers)
        ]

    before = used()
    client = measure(COMBO, *command, "--cluster", cluster.address).cpu_seconds
    scheduler, *workers = (now - then for now, then in zip(used(), before, strict=True))
    return Cost(sum(workers), client, scheduler)
