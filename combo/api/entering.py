"""What a command and a call of the API both do around their work."""

from collections.abc import Iterator
from contextlib import contextmanager

from combo.io.changes import look_again
from combo.io.output import encoding_errors


@contextmanager
def entered() -> Iterator[None]:
    """A model that has changed since the last call is opened again, and text that no file can hold is an error."""
    look_again()
    with encoding_errors():
        yield
