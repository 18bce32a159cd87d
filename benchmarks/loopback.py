"""A real Dask scheduler and its workers, each a process that listens on loopback alone. The tests use it too."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_PATIENCE = 120


class Loopback:
    def __init__(self, folder: Path, **environment: str) -> None:
        """The processes run in `folder`, and log there."""
        self._folder, self._file = folder, folder / "scheduler.json"
        self._environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **environment}
        self.workers: list[subprocess.Popen[bytes]] = []
        self.scheduler = self._start("scheduler", "--port", "0")

    def __enter__(self) -> "Loopback":
        return self

    def __exit__(self, *_: object) -> None:
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    @property
    def address(self) -> str:
        self._await(lambda: self._file.exists() and self._file.read_text().endswith("}"))
        return json.loads(self._file.read_text())["address"]

    def grow(self, size: int, threads: int = 1) -> None:
        """Start workers until so many are alive, and wait for them to join."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ("--no-nanny", "--nthreads", str(threads), "--local-directory", str(self._folder))
        wanted = self._joined() + size - len(self.workers)
        self.workers += [self._start("worker", *options) for _ in range(size - len(self.workers))]
        self._await(lambda: self._joined() >= wanted)

    def _start(self, role: str, *options: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", str(self._file)]
        with (self._folder / "log").open("ab") as log:
            return subprocess.Popen(
                [*command, *_LOOPBACK, *options],
                cwd=self._folder,
                env=self._environment,
                stdout=log,
                stderr=log,
            )

    def _joined(self) -> int:
        return (self._folder / "log").read_text().count("Registered to:")

    def _await(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline or self.scheduler.poll() is not None:
                raise RuntimeError(f"the cluster did not start:\n{(self._folder / 'log').read_text()}")
            time.sleep(0.05)
