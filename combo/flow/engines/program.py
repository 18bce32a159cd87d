"""Running a program that reads lines and writes lines, for an engine or a judge."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

from combo.base.errors import ComboError
from combo.core.plugins.spec import QUOTED

T = TypeVar("T")

MOST_OUTPUT_BYTES = 1 << 29
_POLL_SECONDS = 0.05
_SHELL_SYNTAX = re.compile(r"(?<!\S)(\|\|?|&&|;|<|\d?>[>&]?\S*)(?!\S)")
_ERROR_LINES = 5
_ERROR_BYTES = 2000
_TERMINAL_CODES = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|[\0-\x08\x0b-\x1f\x7f]")


class Program:
    """`run` is split into words as a shell would, but no shell runs it. Several threads may call `ask`."""

    def __init__(self, run: str, timeout: float) -> None:
        if operator := _SHELL_SYNTAX.search(QUOTED.sub("", run)):
            raise ComboError(
                f"command: no shell runs the program, so '{operator[0]}' would be one of its arguments. Quote it "
                "if it is; otherwise put the pipeline in a script, or write run=sh -c 'first | second'."
            )
        try:
            words = [run] if shutil.which(run) else shlex.split(run)
        except ValueError:
            raise ComboError("command: a quote in 'run' is not closed, or it ends in a backslash.") from None
        if not words:
            raise ComboError("command: 'run' is empty. Name a program: command:run=PROGRAM ARGUMENTS")
        self._words = [str(Path.home()) + word[1:] if word.startswith("~/") else word for word in words]
        self._timeout = timeout
        self._closed = False

    def files(self) -> list[Path]:
        """The program and the files among its arguments. When one changes, the cached replies no longer hold."""
        program, *arguments = self._words
        names = [shutil.which(program) or program, *(re.sub(r"^-[\w-]+=", "", word) for word in arguments)]
        return [Path(name) for name in names if os.path.isfile(name) and not name.startswith("/dev/")]  # noqa: PTH113 (Path.is_file raises on an over-long name)

    def check(self) -> None:
        """Refuse a program that does not exist."""
        if not shutil.which(program := self._words[0]):
            found = os.path.isfile(program)  # noqa: PTH113
            remedy = (
                f"Make it executable, and write ./{Path(program).name} or its path."
                if found
                else "Check PATH."
            )
            raise ComboError(f"command: there is no program '{program}' to run. {remedy}")

    def close(self) -> None:
        """End the copies that are running, and any that start later."""
        self._closed = True

    def ask(
        self,
        lines: Iterable[str],
        read: Callable[[list[str]], T],
        paths: Mapping[str, Path] | None = None,
        output: Path | None = None,
    ) -> T:
        """Run it on `lines`, and `read` the lines of its standard output, or else of `output`.

        Each key of `paths` is replaced in its arguments. An error of `read` continues a sentence that starts with
        the program's name.
        """
        words = self._words
        for placeholder, path in (paths or {}).items():
            words = [word.replace(placeholder, str(path)) for word in words]
        # Files, where pipes could fill up, or be held open by something that the program left running.
        with (
            tempfile.TemporaryFile() as given,
            tempfile.TemporaryFile() as out,
            tempfile.TemporaryFile() as err,
        ):
            given.writelines(line.encode(errors="replace") + b"\n" for line in lines)
            given.seek(0)
            try:
                self._execute(words, given, out, err)
                out.seek(0)
                return read(_lines(_contents(output) if output else out.read()))
            except (ComboError, TimeoutError) as error:
                raise type(error)(f"{Path(words[0]).name} {error}{_stderr_tail(err)}") from None

    def _execute(self, words: list[str], lines: IO[bytes], out: IO[bytes], err: IO[bytes]) -> None:
        try:
            process = subprocess.Popen(words, stdin=lines, stdout=out, stderr=err, start_new_session=True)
        except OSError as error:
            raise ComboError(f"cannot be started: {error.strerror}. A script needs a #! line.") from None
        deadline = time.monotonic() + self._timeout
        try:
            while process.returncode is None:
                if time.monotonic() > deadline or self._closed:
                    raise TimeoutError(
                        f"did not finish in {self._timeout:g} s. Raise timeout=, or lower batch=."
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


def _contents(output: Path) -> bytes:
    if not output.is_file():
        raise ComboError("wrote no output file.")
    if output.stat().st_size > MOST_OUTPUT_BYTES:
        raise ComboError(f"wrote over {MOST_OUTPUT_BYTES >> 20} MB.")
    return output.read_bytes()


def _lines(output: bytes) -> list[str]:
    try:
        lines = [line.rstrip("\r") for line in output.decode("utf-8-sig").split("\n")]
    except UnicodeDecodeError:
        raise ComboError("wrote something other than UTF-8.") from None
    if b"\0" in output:
        raise ComboError("wrote a NUL byte, which is not text.")
    if not lines[-1]:
        lines.pop()
    return lines


def _stderr_tail(errors: IO[bytes]) -> str:
    """The end of a program's standard error, to follow a message."""
    errors.seek(max(errors.seek(0, os.SEEK_END) - _ERROR_BYTES, 0))
    lines = [_TERMINAL_CODES.sub("", line) for line in errors.read().decode(errors="replace").splitlines()]
    last = [line for line in lines if line.strip()][-_ERROR_LINES:]
    return "\n  ".join([" It said:", *last]) if last else ""
