"""What the command line needs beyond the operations: progress, messages, and a place for results."""

import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from combo.base import progress
from combo.base.errors import ComboWarning, unknown, warn, worded
from combo.io.guard import guarding
from combo.options.shared import AnyPath

_COMPRESSED = (".gz", ".bz2", ".xz")
_TELLING = ("jsonl", "csv", "tsv", "json", "xlsx", "xls", "docx", "pdf", "xml", "tmx", "xliff", "xlf")
"""Extensions that promise a format."""


@contextmanager
def console() -> Iterator[None]:
    """Progress and warnings go to standard error, messages name flags, and no output replaces an input."""
    with warnings.catch_warnings(), progress.shown(), worded(str), guarding():
        warnings.simplefilter("always", ComboWarning)
        warnings.showwarning = lambda message, *_, **__: progress.say("warning", str(message))
        yield


def print_error(message: str) -> None:
    progress.say("error", message)


@contextmanager
def printer(output: AnyPath | None) -> Iterator[Callable[..., None]]:
    """A `print` to a file, or to standard output. A file that cannot be written is refused before the work."""
    from combo.io.output import open_output

    with open_output(output) as stream:
        yield partial(print, file=stream)


def output_format(given: str | None, output: AnyPath | None, default: str, known: Collection[str]) -> str:
    """The format asked for, or else the one that the output's name suggests."""
    if given is not None and given.lower() not in known:
        raise unknown("output format", given, known)
    suffixes = [suffix[1:].lower() for suffix in Path(output or "").suffixes if suffix not in _COMPRESSED]
    if given or not suffixes or suffixes[-1] not in _TELLING:
        return (given or default).lower()
    if suffixes[-1] in known:
        return suffixes[-1]
    warn(f"{output} is written as {default}, whatever its name. --format offers {', '.join(known)}.")
    return default
