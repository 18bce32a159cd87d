"""Tasks that the tests send to other processes, which import them from here."""

import os
import signal
import time
from pathlib import Path

from combo.base.errors import ComboError, warn

_inside = []


class Loading:
    """Tells, for each item, its process and how often that has unpacked such a task."""

    loads = 0

    def __reduce__(self):
        return _load, ()

    def __call__(self, item):
        time.sleep(0.01)
        return os.getpid(), Loading.loads


def _load():
    Loading.loads += 1
    return Loading()


def moody(item):
    if item == "doubt":
        warn("a doubt.")
    if item == "fault":
        raise ComboError("a fault.")
    return 1 / 0 if item == "bug" else item


def company(item):
    """How many tasks are running in this process."""
    _inside.append(item)
    time.sleep(0.1)
    seen = len(_inside)
    _inside.remove(item)
    return seen


def read(path, _):
    return path.read_text()


def die_once(mark: Path, item):
    if item == 25 and not mark.exists():
        mark.write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGKILL)
    return item * item
