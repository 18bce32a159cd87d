"""`combo combine` on six systems, at ten times the size"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path

from benchmarks.common import COMBO, DATA, Usage, measure, table, target


def run() -> None:
    rows = []
    for name, measured in {"plain": at_size, "with --judge and --review": judged_at_size}.items():
        small, large = (measured(size) for size in (10_000, 100_000))
        rows.append([name, *(f"{usage.seconds:.1f} s, {usage.megabytes:.0f} MB" for usage in (small, large))])
        growth = large.megabytes / small.megabytes
        target(f"{name}, memory stays the same, within 5%", f"{growth:.3f} times", growth <= 1.05)
    table(["combine", "10,000 segments", "100,000"], rows)


def judged_at_size(size: int) -> Usage:
    """The judge is a program that counts characters."""
    with systems(size) as folder, tempfile.TemporaryDirectory() as cache:
        source = Path(cache) / "source.txt"
        lines = (DATA / "combine/wmt12-cs-en/test/source.txt").read_text("utf-8").splitlines()
        source.write_text("".join(f"{line}\n" for line in islice(cycle(lines), size)), "utf-8")
        judge = "--judge", "command:run=awk '{ print length }',better=lower", "--cache", cache
        return measure(
            COMBO, "combine", folder, "-s", source, *judge, "--review", "20%", "-o", Path(cache) / "out.csv"
        )


def at_size(size: int, *options: str) -> Usage:
    with systems(size) as folder:
        return measure(COMBO, "combine", folder, *options, "-o", folder / ".out")


@contextmanager
def systems(size: int) -> Iterator[Path]:
    """A folder with six engines' outputs, repeated to so many lines."""
    with tempfile.TemporaryDirectory() as folder:
        for path in (DATA / "combine/wmt12-cs-en/test/systems").iterdir():
            with path.open("rb") as lines, (Path(folder) / path.name).open("wb") as out:
                out.writelines(islice(cycle(lines), size))
        yield Path(folder)
