"""Any program that reads lines and writes translations."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

from combo.base.errors import ComboError
from combo.core.plugins.spec import QUOTED, at_least
from combo.flow.engines.protocol import Reply
from combo_plugins.decoders.command_output import read_replies, stderr_tail

MOST_OUTPUT_BYTES = 1 << 29
_POLL_SECONDS = 0.05
_SHELL_SYNTAX = re.compile(r"(?<!\S)(\|\|?|&&|;|<|\d?>[>&]?\S*)(?!\S)")


@dataclass
class Command:
    """An engine: a program that reads a segment a line, and writes a line or an n-best list for each.

    `run` is split into words as a shell would, but no shell runs it. The program is started for each `batch` of
    lines, `concurrency` at once, and is ended after `timeout` seconds.

    Example: --engine "rules=command:run=apertium -u eng-spa"
    """

    run: str
    format: Literal["auto", "text", "nbest"] = "auto"
    batch: int = 500
    concurrency: int = 1
    timeout: float = 900

    _combo_key_name = ("combo_plugins", "Command")
    incidental = ("timeout",)

    def __post_init__(self) -> None:
        at_least(1, self, "batch", "concurrency")
        at_least(0.01, self, "timeout")
        if operator := _SHELL_SYNTAX.search(QUOTED.sub("", self.run)):
            raise ComboError(
                f"command: no shell runs the program, so '{operator[0]}' would be one of its arguments. Quote it "
                "if it is; otherwise put the pipeline in a script, or write run=sh -c 'first | second'."
            )
        try:
            words = [self.run] if shutil.which(self.run) else shlex.split(self.run)
        except ValueError:
            raise ComboError("command: a quote in 'run' is not closed, or it ends in a backslash.") from None
        if not words:
            raise ComboError("command: 'run' is empty. Name a program: command:run=PROGRAM ARGUMENTS")
        self._words = [str(Path.home()) + word[1:] if word.startswith("~/") else word for word in words]

    def files(self) -> list[Path]:
        """The program and the files among its arguments. When one changes, the cached replies no longer hold."""
        program, *arguments = self._words
        names = [shutil.which(program) or program, *(re.sub(r"^-[\w-]+=", "", word) for word in arguments)]
        return [Path(name) for name in names if os.path.isfile(name) and not name.startswith("/dev/")]  # noqa: PTH113 (Path.is_file raises on an over-long name)

    def __enter__(self) -> None:
        if not shutil.which(program := self._words[0]):
            found = os.path.isfile(program)  # noqa: PTH113
            remedy = (
                f"Make it executable, and write ./{Path(program).name} or its path."
                if found
                else "Check PATH."
            )
            raise ComboError(f"command: there is no program '{program}' to run. {remedy}")
        self._closed = threading.Event()

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def translate(self, sources: Sequence[str]) -> Sequence[Reply]:
        # Files, where pipes could fill up, or be held open by something that the program left running.
        with (
            tempfile.TemporaryFile() as lines,
            tempfile.TemporaryFile() as out,
            tempfile.TemporaryFile() as err,
        ):
            lines.writelines(
                re.sub(r"[\r\n]+", " ", text).encode(errors="replace") + b"\n" for text in sources
            )
            lines.seek(0)
            try:
                self._execute(lines, out, err)
                out.seek(0)
                return read_replies(out.read(), len(sources), self.format)
            except (ComboError, TimeoutError) as error:
                raise type(error)(f"{Path(self._words[0]).name} {error}{stderr_tail(err)}") from None

    def _execute(self, lines: IO[bytes], out: IO[bytes], err: IO[bytes]) -> None:
        try:
            process = subprocess.Popen(
                self._words, stdin=lines, stdout=out, stderr=err, start_new_session=True
            )
        except OSError as error:
            raise ComboError(f"cannot be started: {error.strerror}. A script needs a #! line.") from None
        deadline = time.monotonic() + self.timeout
        try:
            while process.returncode is None:
                if time.monotonic() > deadline or self._closed.is_set():
                    raise TimeoutError(
                        f"did not finish in {self.timeout:g} s. Raise timeout=, or lower batch=."
                    )
                if any(os.fstat(file.fileno()).st_size > MOST_OUTPUT_BYTES for file in (out, err)):
                    raise TimeoutError(
                        f"wrote over {MOST_OUTPUT_BYTES >> 20} MB. Unless it loops, lower batch=."
                    )
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
        finally:
            if process.returncode is None:
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        if process.returncode < 0:
            raise ComboError(f"was ended by a signal: {signal.strsignal(-process.returncode)}.")
        if process.returncode:
            raise ComboError(f"failed with status {process.returncode}.")
