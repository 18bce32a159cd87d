"""What the command line needs beyond the operations: progress, messages, and a place for results."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from combo.base import progress
from combo.base.errors import ComboWarning, worded
from combo.io.changes import look_again
from combo.io.guard import guarding
from combo.io.output import encoding_errors, open_output
from combo.options.shared import AnyPath


@contextmanager
def console() -> Iterator[None]:
    """Progress and warnings go to standard error, messages name flags, and no output replaces an input."""
    look_again()
    with warnings.catch_warnings(), progress.shown(), worded(str), guarding(), encoding_errors():
        warnings.simplefilter("always", ComboWarning)
        warnings.showwarning = lambda message, *_, **__: progress.say("warning", str(message))
        yield


def print_error(message: str) -> None:
    progress.say("error", message)


@contextmanager
def printer(output: AnyPath | None) -> Iterator[Callable[..., None]]:
    """A `print` to a file, or to standard output. A file that cannot be written is refused before the work."""
    with open_output(output) as stream:
        yield partial(print, file=stream)
