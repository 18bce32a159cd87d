"""The `combo` command. Each subcommand parses its arguments, calls the Python API and prints."""

import gc
import os
import signal
import sys

from combo.api.console import console, print_error
from combo.base.errors import ComboError, IssuesFound

_ENDINGS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
"""Windows has only the first."""


def main() -> None:
    # Work is spread over processes; library threads on top of them only slow it down.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Segments make many small objects and next to no cycles, so frequent collections only cost time.
    gc.set_threshold(100_000)
    for number in _ENDINGS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as nohup leaves it
            signal.signal(number, _end)
    sys.exit(run(sys.argv[1:]))


def _end(number: int, _: object) -> None:
    """Leave by an exception, which removes unfinished output. A second signal must not cut that short."""
    for each in _ENDINGS:
        signal.signal(each, lambda *_: None)
    if number != signal.SIGTERM:  # A terminal that has closed refuses what is written to it.
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    sys.exit(128 + number)


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Users' mistakes and mishaps never raise."""
    try:
        from combo.cli.app import make_app

        with console():
            try:
                make_app(arguments)(arguments, prog_name="combo")
            finally:
                sys.stdout.flush()
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _abandon_stdout()
        return 141
    except IssuesFound as error:
        print_error(str(error))
        return 3
    except ComboError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("out of memory. Try fewer workers (-j 1) or shorter n-best lists.")
    except OSError as error:
        if error.filename is None:
            _abandon_stdout()
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}.")
    return 0


def _fail(message: str) -> int:
    print_error(message)
    return 1


def _abandon_stdout() -> None:
    """Stop Python from trying, on exit, to write what standard output has refused."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
