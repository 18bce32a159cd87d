"""Letting Ctrl-C stop kenlm, which heeds no signal while it reads an ARPA file."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import TypeVar

T = TypeVar("T")

LEAST_BYTES = 1 << 24
"""A smaller file is read in well under a second."""

_FEEDER = """
import select, sys
with open(sys.argv[1], "rb") as file:
    while (block := file.read(1 << 20)) and not select.select([sys.stdin], [], [], 0)[0]:
        sys.stdout.buffer.write(block)
"""


def read_interruptibly(read: Callable[[str], T], path: Path) -> T:
    """read(name), where the name is that of a pipe with the file's bytes. Any signal cuts the pipe short.

    Python's own handler writes to the feeder's input at once, though the program's handler runs only after `read`.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if os.name != "posix" or not in_main_thread or path.stat().st_size < LEAST_BYTES:
        return read(str(path))
    command = [sys.executable, "-ISc", _FEEDER, str(path)]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as feeder:
        assert feeder.stdin
        assert feeder.stdout
        os.set_blocking(feeder.stdin.fileno(), False)
        before = signal.set_wakeup_fd(feeder.stdin.fileno(), warn_on_full_buffer=False)
        try:
            return read(f"/dev/fd/{feeder.stdout.fileno()}")
        except (OSError, UnicodeDecodeError):
            pass  # The file is binary or faulty, or the program carries on after the signal.
        finally:
            signal.set_wakeup_fd(before)
            feeder.kill()
    return read(str(path))
