"""`combo combine` on six systems, at ten times the size"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path

from benchmarks.common import COMBO, DATA, Usage, measure, table, target


def run() -> None:
    small, large = (at_size(size) for size in (10_000, 100_000))
    rows = {"10,000": small, "100,000": large}
    table(
        ["segments", "seconds", "MB"],
        ([size, f"{u.seconds:.1f}", f"{u.megabytes:.0f}"] for size, u in rows.items()),
    )
    growth = large.megabytes / small.megabytes
    target("memory stays the same, within 5%", f"{growth:.3f} times", growth <= 1.05)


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
