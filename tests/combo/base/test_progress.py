import os
import struct
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from itertools import count
from types import SimpleNamespace

import pytest

from combo.base import progress
from combo.cli import run

termios = pytest.importorskip("termios")
fcntl = pytest.importorskip("fcntl")


@contextmanager
def terminal(columns=80):
    """Both streams go to one terminal. Afterwards the list holds what it was sent."""
    (ours, theirs), sent = os.openpty(), []
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    with os.fdopen(theirs, "w", buffering=1) as stream, redirect_stdout(stream), redirect_stderr(stream):
        yield sent
    received = b""
    with os.fdopen(ours, "rb", buffering=0) as stream, suppress(OSError):
        while block := stream.read(4096):
            received += block
    sent.append(received.decode())


@pytest.fixture(autouse=True)
def twenty_seconds_an_item(monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count(0, 20).__next__))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)


def test_a_log_gets_plain_lines_with_an_estimate(capsys):
    assert list(progress.track("ab", "silent")) == ["a", "b"]
    with progress.shown(), progress.stage("select"):
        list(progress.track("ab", "scoring", 5))
        list(progress.track("ab", "more", 1000))
    assert capsys.readouterr().err.splitlines() == [
        "select, scoring: 1 of 5",
        "select, scoring: 2 of 5, about 1:00 left",
        "select, more: 1 of 1,000",
        "select, more: 2 of 1,000, about 5 h 32 min left",
    ]


def test_results_and_warnings_never_share_a_line_with_progress(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    with terminal() as sent, progress.shown():
        for item in progress.track("abcd", "combining", 4):
            progress.say("warning", item) if item == "c" else print(item)
    assert "[==========          ] combining: 2 of 4, about 0:40 left" in sent[0]
    left_on_screen = [line.rpartition("\r\033[K")[2] for line in sent[0].split("\r\n")]
    assert left_on_screen == ["a", "b", "warning: c", "d", ""]


def test_a_narrow_terminal():
    with terminal(columns=15) as sent, progress.shown():
        list(progress.track("ab", "combining", 2))
    assert sent[0].split("\r\033[K") == ["", "combining: 1 o", "combining: 2 o", ""]


@pytest.mark.parametrize(
    ("setting", "start"),
    [
        (("NO_COLOR", ""), "\033[1;31merror:\033[0m "),
        (("NO_COLOR", "1"), "error: "),
        (("TERM", "dumb"), "error: "),
    ],
)
def test_colour(monkeypatch, setting, start):
    monkeypatch.setenv(*setting)
    with terminal() as sent:
        assert run(["combine", "absent.txt"]) == 1
    assert sent[0].startswith(start)
