"""How Combo tells users about their input."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches


class ComboError(ValueError):
    """Bad input. The message says where, what, and what to do; the command line prints it as it is."""


class IssuesFound(ComboError):
    """The work is done, but its results have issues that the user asked to fail on."""


class ComboWarning(UserWarning):
    """Input that works but is probably not what was meant."""


wording: ContextVar[Callable[[str], str] | None] = ContextVar("wording", default=None)
"""Puts a message in the words of the door that the user came through."""


@contextmanager
def worded(reword: Callable[[str], str] | None) -> Iterator[None]:
    """For the errors and warnings of the block."""
    token = wording.set(reword)
    try:
        yield
    except ComboError as error:
        error.args = ((reword or str)(str(error)),)
        raise
    finally:
        wording.reset(token)


def warn(message: str) -> None:
    warnings.warn((wording.get() or str)(message), ComboWarning, stacklevel=2)


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names joined for a message, cut short when there are many."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def unknown(what: str, name: str, known: Iterable[str]) -> ComboError:
    """The error for a mistyped name, with the nearest right one."""
    known = sorted(known)
    near = get_close_matches(name, known, n=1)
    hint = f" Did you mean '{near[0]}'?" if near else ""
    choices = f"Choose from: {listing(known, 30)}." if known else "There are none to choose from."
    return ComboError(f"there is no {what} named '{name}'.{hint} {choices}")
