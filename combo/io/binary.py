"""The bytes of a file or a pipe, decompressed, as often as they are wanted."""

import io
import os
import stat
import sys
import weakref
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from combo.base.errors import ComboError
from combo.io import guard
from combo.options.shared import AnyPath

BLOCK = 1 << 16
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
# The "BZh" of bzip2 could begin a sentence, so its block or end-of-stream mark is matched too.
_BZIP2 = tuple(b"BZh%d%s" % (level, mark) for level in range(1, 10) for mark in (b"1AY&SY", b"\x17rE8P\x90"))
_MAGIC = {"gzip": (b"\x1f\x8b",), "bz2": _BZIP2, "lzma": (b"\xfd7zXZ\0",)}


class Bytes:
    """A file that any number of readers, in any forked process, can go through independently.

    No reader holds the file open between blocks, so a thousand can be under way at once. What can be read
    only once is first copied to a nameless temporary file, which goes when its last process lets go of it.
    """

    def __init__(self, path: AnyPath) -> None:
        piped = os.fspath(path) == "-"
        self.name = "standard input" if piped else os.fspath(path)
        self._spool: IO[bytes] | None = None
        try:
            self._path = Path(path).absolute()
            if piped:
                self._copy(_standard_input())
            else:
                with self._path.open("rb") as stream:
                    regular = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
                    if not regular or self.name.startswith(("/dev/fd/", "/dev/stdin")):
                        self._copy(stream)
                    else:
                        guard.reading(self.name)
        except FileNotFoundError:
            raise ComboError(f"{self.name}: there is no such file.") from None
        except IsADirectoryError:
            raise ComboError(f"{self.name} is a folder, but a file is needed here.") from None
        except OSError as error:
            raise self._unreadable(error) from None
        start = self._read_at(0, 10)
        self._compression = next((name for name, magic in _MAGIC.items() if start.startswith(magic)), None)

    def __iter__(self) -> Iterator[bytes]:
        with io.BufferedReader(_Cursor(self._read_at)) as raw:
            if self._compression is None:
                yield from iter(lambda: raw.read(BLOCK), b"")
                return
            from lzma import LZMAError
            from zlib import error as ZlibError

            try:
                with import_module(self._compression).open(raw) as stream:
                    yield from iter(lambda: stream.read(BLOCK), b"")
            except (EOFError, OSError, LZMAError, ZlibError) as error:
                fault = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
                raise ComboError(f"{self.name}: the archive is {fault}. Copy or compress it again.") from None

    def _copy(self, stream: IO[bytes]) -> None:
        import tempfile

        self._spool = tempfile.TemporaryFile(prefix="combo-")  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        while block := stream.read(BLOCK):
            if block.count(0) == BLOCK:  # A device such as /dev/zero would fill the disk.
                raise ComboError(f"{self.name} is a binary file, not text.")
            try:
                self._spool.write(block)
                self._spool.flush()
            except OSError as error:
                raise ComboError(
                    f"cannot keep a temporary copy of {self.name}: {error.strerror}. "
                    "Set TMPDIR to a folder with room for it."
                ) from None

    def _read_at(self, offset: int, size: int) -> bytes:
        try:
            if self._spool is not None:
                return os.pread(self._spool.fileno(), size, offset)
            with self._path.open("rb", buffering=0) as stream:
                return os.pread(stream.fileno(), size, offset)
        except OSError as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: OSError) -> ComboError:
        return ComboError(f"cannot read {self.name}: {error.strerror or error}.")


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise ComboError("'-' stands for standard input, which is closed.")
    return sys.stdin.buffer


class _Cursor(io.RawIOBase):
    """One reader's own place in a file."""

    def __init__(self, read_at: Callable[[int, int], bytes]) -> None:
        self._read_at = read_at
        self._offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._read_at(self._offset, len(buffer))
        buffer[: len(block)] = block
        self._offset += len(block)
        return len(block)
