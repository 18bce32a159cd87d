"""The speed and memory of `combo qe predict`"""

import tempfile
from itertools import cycle, islice
from pathlib import Path

from benchmarks.common import COMBO, measure, table, target
from benchmarks.qe import QE, Options, mlqe


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _speed(Path(folder))


def _speed(folder: Path) -> None:
    measure(COMBO, "qe", "train", *mlqe("ro-en", "train"), "--scores", "z_mean", "-o", folder / "ro-en")
    pe, usages = QE / "mlqe-ro-en/pe", {}
    inputs = {"-s": pe / "train.src", "-t": pe / "train.mt", "--token-scores": mlqe("ro-en", "train")[-1]}
    for size, jobs in ((10_000, 2), (100_000, 2)):
        options: Options = []
        for flag, path in inputs.items():
            options += [flag, copy := folder / flag.strip("-")]
            with Path(path).open("rb") as original, copy.open("wb") as out:
                out.writelines(islice(cycle(original), size))
        command = (COMBO, "qe", "predict", "-m", folder / "ro-en", *options, "-j", jobs, "-o", folder / "out")
        usages[size, jobs] = measure(*command)
    table(
        ["segments", "workers", "seconds", "CPU seconds", "MB"],
        ([f"{size:,}", jobs, *(f"{n:.1f}" for n in usage[:3])] for (size, jobs), usage in usages.items()),
    )
    small, large = usages[10_000, 2], usages[100_000, 2]
    rate, growth = 100_000 / max(large.seconds, large.cpu_seconds), large.megabytes / small.megabytes
    target("at least 2,000 segments a second, by the clock and of CPU time", f"{rate:,.0f}", rate >= 2000)
    target("memory stays the same, within 10%", f"{growth:.3f} times", growth <= 1.1)
