"""Writing results so that a failure leaves the old file whole."""

import errno
import io
import json
import os
import re
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO

from combo.base.errors import ComboError
from combo.io import guard
from combo.options.shared import AnyPath

CONTROL_CHARACTERS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""Those that XML cannot hold, even as references."""

_LINE_BREAKS = re.compile(r"[\r\n]*\n")
_UNICODE_BREAKS = re.compile("[\x85\u2028\u2029]")
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/dev/fd/\d+|/proc/self/fd/\d+")


def one_line(text: str) -> str:
    """A segment for line-based output: its line breaks become a space."""
    return _LINE_BREAKS.sub(" ", text) if "\n" in text else text


def json_line(record: Mapping[str, Any]) -> str:
    """With its line end. Some readers of JSONL also end a line at three characters that JSON need not escape."""
    line = json.dumps(record, ensure_ascii=False)
    return _UNICODE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", line) + "\n"


@contextmanager
def open_output(path: AnyPath | None) -> Iterator[TextIO]:
    """A UTF-8, LF stream to standard output (None or `-`), or to a file that appears only when complete.

    The suffixes .gz, .bz2 and .xz compress. Devices and named pipes are written as they are.
    """
    if path is None or os.fspath(path) == "-":
        yield _standard_output()
        sys.stdout.flush()
        return
    name = os.fspath(path)
    with guard.replacing(name), _destination(name) as file:
        buffer = io.BufferedWriter(file, 1 << 16)
        stream = io.TextIOWrapper(_compressing(buffer, name), encoding="utf-8", newline="\n")
        try:
            yield stream
            stream.close()
            buffer.close()
        except BaseException:
            file.abandoned = True
            for layer in (stream, buffer):
                with suppress(OSError, ValueError):
                    layer.close()
            raise


def temporary_name(target: Path) -> Path:
    """A hidden, unused name beside `target`."""
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")


@contextmanager
def write_errors(name: str) -> Iterator[None]:
    """Turns the system's refusals into errors that name the user's path."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        causes = {
            errno.ENOENT: f"the folder {Path(name).parent} does not exist. Make it first",
            errno.EISDIR: "it is a folder. Name a file",
            errno.ENOSPC: "the disk is full. Make room, or write elsewhere",
        }
        raise ComboError(f"cannot write {name}: {causes.get(error.errno or 0, error.strerror)}.") from None


@contextmanager
def encoding_errors() -> Iterator[None]:
    """For a lone surrogate that no reader saw, as in a file's name or a plugin's text."""
    try:
        yield
    except UnicodeEncodeError as error:
        around = error.object[max(error.start - 20, 0) : error.end + 20]
        raise ComboError(
            f"cannot write {around!a} as {error.encoding}: {error.reason}. Mend that text or name where it comes from."
        ) from None


class _File(io.RawIOBase):
    """Writes to a descriptor that someone else closes."""

    def __init__(self, descriptor: int, name: str) -> None:
        self._descriptor, self._name, self._owner = descriptor, name, os.getpid()
        self.abandoned = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        # A forked worker inherits whatever is buffered, and must not write it a second time.
        if self.abandoned or os.getpid() != self._owner:
            return len(data)
        with write_errors(self._name):
            return os.write(self._descriptor, data)


@contextmanager
def _destination(name: str) -> Iterator[_File]:
    temporary = descriptor = None
    try:
        with write_errors(name):
            if not Path(name).name or name.endswith(os.sep):
                raise OSError(errno.EISDIR, "")
            try:
                mode = Path(name).stat().st_mode
            except FileNotFoundError:
                mode = None
            target = Path(os.path.realpath(name))
            if mode is not None and (not stat.S_ISREG(mode) or _DESCRIPTOR.fullmatch(name)):
                descriptor = os.open(name, os.O_WRONLY | os.O_APPEND)
            else:
                if mode is not None and not os.access(target, os.W_OK):
                    raise OSError(errno.EACCES, os.strerror(errno.EACCES))
                temporary = temporary_name(target)
                descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
                if mode is not None:
                    with suppress(OSError):  # Some file systems have no permissions to set.
                        temporary.chmod(stat.S_IMODE(mode))
        yield _File(descriptor, name)
        if temporary is not None:
            with write_errors(name):
                os.fsync(descriptor)
                temporary.replace(target)
    finally:
        if descriptor is not None:
            os.close(descriptor)
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink()


def _standard_output() -> TextIO:
    if sys.stdout is None:
        raise ComboError("standard output is closed. Name a file with -o.")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    return sys.stdout


def _compressing(buffer: IO[bytes], name: str) -> Any:
    suffix = Path(name).suffix.lower()
    if suffix == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", compresslevel=6, fileobj=buffer, mtime=0)
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2File(buffer, "wb")
    if suffix == ".xz":
        import lzma

        return lzma.LZMAFile(buffer, "wb")
    return buffer


def format_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")
