"""A result with a line for each item."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from combo.api.operation import lazily
from combo.io.output import open_output
from combo.options.shared import AnyPath

T = TypeVar("T")


class Listing(Iterator[T]):
    """Gives its items one at a time, or writes them as the command does."""

    def __init__(
        self, items: Iterable[T], text: Callable[[T], str] = str, heading: str | None = None
    ) -> None:
        self._items, self._text, self._heading = lazily(items), text, heading

    def __next__(self) -> T:
        return next(self._items)

    def write(self, output: AnyPath | None = None) -> None:
        """The items that are left, to a file or to standard output."""
        with open_output(output) as stream:
            if self._heading is not None:
                stream.write(f"{self._heading}\n")
            stream.writelines(f"{self._text(item)}\n" for item in self._items)
