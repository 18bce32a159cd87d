"""Progress and messages on standard error. Progress is silent until the command line turns it on."""

import io
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TypeVar

T = TypeVar("T")

enabled = False
_stages: list[str] = []
_drawn = False
_TERMINAL_SECONDS = 0.5
_LOG_SECONDS = 15.0
_BAR = 20
_COLOURS = {"error": "1;31", "warning": "1;33", "bar": "36"}


@contextmanager
def shown() -> Iterator[None]:
    """Turns progress on. Results that go to the same terminal wipe its line before they are written."""
    global enabled
    with ExitStack() as stack:
        if _is_terminal() and sys.platform != "win32" and sys.stdout is not None and sys.stdout.isatty():
            buffer = io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False))
            wiping = _Wiping(buffer, sys.stdout.encoding, line_buffering=True)
            stack.enter_context(redirect_stdout(stack.enter_context(wiping)))
        enabled = True
        try:
            yield
        finally:
            enabled = False
            _wipe()


def say(kind: str, message: str) -> None:
    """An error or a warning, on a line of its own."""
    _wipe()
    print(_paint(f"{kind}:", kind), message, file=sys.stderr)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Puts a name before the labels of the work inside."""
    _stages.append(name)
    try:
        yield
    finally:
        _stages.pop()


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Pass `items` through, counting them aloud once the work proves slow.

    A terminal gets one line that is rewritten and then cleared; a log gets a line now and then.
    """
    if not enabled:
        yield from items
        return
    terminal = _is_terminal()
    interval = _TERMINAL_SECONDS if terminal else _LOG_SECONDS
    start = last = before = time.monotonic()
    try:
        for done, item in enumerate(items, 1):
            yield item
            now = time.monotonic()
            if now - last >= interval:
                last = now
                # This item may be the first of a batch, and have waited for the whole of it.
                pace = (before - start) / (done - 1) if done > 1 else None
                line = _describe(", ".join([*_stages, label]), done, total, pace)
                if terminal:
                    _draw(line, min(done / total, 1) if total else None)
                else:
                    print(line, file=sys.stderr, flush=True)
            before = now
    finally:
        _wipe()


def _describe(label: str, done: int, total: int | None, pace: float | None) -> str:
    count = f"{label}: {done:,} of {total:,}" if total else f"{label}: {done:,}"
    if not total or pace is None:
        return count
    minutes, seconds = divmod(round(pace * max(total - done, 0)), 60)
    left = f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes}:{seconds:02}"
    return f"{count}, about {left} left"


def _draw(line: str, share: float | None) -> None:
    global _drawn
    # A line that wrapped could not be rewritten.
    room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    bar = ""
    if share is not None and len(line) + _BAR + 3 <= room:
        bar = _paint(f"[{'=' * round(share * _BAR):{_BAR}}] ", "bar")
    print(f"\r\033[K{bar}{line[:room]}", end="", file=sys.stderr, flush=True)
    _drawn = True


def _wipe() -> None:
    global _drawn
    if _drawn:
        _drawn = False
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _paint(text: str, kind: str) -> str:
    return (
        f"\033[{_COLOURS[kind]}m{text}\033[0m" if _is_terminal() and not os.environ.get("NO_COLOR") else text
    )


class _Wiping(io.TextIOWrapper):
    def write(self, text: str, /) -> int:
        _wipe()
        return super().write(text)
