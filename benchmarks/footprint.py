"""Whether a command keeps to --memory, with all its workers. Linux only."""

import os
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from benchmarks.common import target


def within(megabytes: int, work: str, command: Sequence[str | int | Path]) -> None:
    """Pages of mapped files do not count: the system drops those when it needs the room."""
    start, before, peak = time.perf_counter(), os.times(), 0.0
    with subprocess.Popen([*map(str, command), "--memory", f"{megabytes}M"]) as process:
        while process.poll() is None:
            peak = max(peak, _megabytes(process.pid))
            time.sleep(0.05)
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    figure = f"{peak:.0f} MB, {time.perf_counter() - start:.0f} s, {cpu:.0f} s of CPU"
    target(f"{work}, inside --memory {megabytes}M", figure, not process.returncode and 0 < peak <= megabytes)


def _megabytes(pid: int) -> float:
    """Shared pages are counted once."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss_Anon:")[1].split()[0]) / 1024
        workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return own + sum(_megabytes(int(worker)) for worker in workers)
    return 0
