"""A TOML file, and errors that name the line of a key in it."""

import re
import sys
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from combo.base.errors import ComboError, warn, worded
from combo.base.limits import MAX_PIPELINE_LINES
from combo.io.lines import Lines
from combo.options.declaring import Option
from combo.options.shared import AnyPath
from combo.options.wording import as_keys, named_in

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_REMEDIES = {
    "twice": "Give each step and key once.",
    "overwrite": "Give each step and key once.",
    "escape": "Write paths with /, or in 'single quotes'.",
    "hex value": "Write paths with /, or in 'single quotes'.",
}
_USUAL_REMEDY = 'Write [kind.name] above key = "text", key = 5, key = true or key = ["a", "b"].'


class PlacedError(ComboError):
    """One that names its line already."""


class Document:
    def __init__(self, path: AnyPath) -> None:
        self.file = Lines(path)
        if len(self.file) > MAX_PIPELINE_LINES:
            raise ComboError(
                f"{self.file.name} has more than the limit of {MAX_PIPELINE_LINES:,} lines. Is it a pipeline?"
            )
        self._lines = list(self.file)
        try:
            self.tables = self._parsed(len(self._lines))
        except RecursionError:
            raise ComboError(f"{self.file.name} nests lists or tables too deeply. {_USUAL_REMEDY}") from None
        except ValueError as error:
            found, cause = _POSITION.search(str(error)), _POSITION.sub("", str(error))
            remedy = next((each for word, each in _REMEDIES.items() if word in cause.lower()), _USUAL_REMEDY)
            line = int(found[1]) if found and found[1] else self.file.filled
            raise self.file.error(line, f"not valid TOML ({cause}). {remedy}") from None

    def line_of(self, keys: tuple[str, ...]) -> int:
        """The parser keeps no positions, so this seeks the shortest start of the file that has the key."""
        end = bisect_left(range(len(self._lines)), True, key=lambda n: _has(self._whole(n)[1], keys))
        return self._whole(max(end - 1, 0))[0] + 1

    def _whole(self, count: int) -> tuple[int, Mapping[str, Any]]:
        """The most lines, up to `count`, that do not end inside a value, and what they hold."""
        for end in range(count, 0, -1):
            with suppress(ValueError, RecursionError):
                return end, self._parsed(end)
        return 0, {}

    def _parsed(self, count: int) -> dict[str, Any]:
        return tomllib.loads("\n".join(self._lines[:count]))


@dataclass(frozen=True)
class Place:
    """A table or a key. One that the file does not have stands at the line of the table around it."""

    document: Document
    keys: tuple[str, ...] = ()
    options: Collection[Option] = field(default=(), compare=False)
    """The keys that the step around it may have."""

    def __truediv__(self, key: str) -> "Place":
        return replace(self, keys=(*self.keys, key))

    @property
    def name(self) -> str:
        return self.keys[-1]

    @property
    def is_given(self) -> bool:
        return _has(self.document.tables, self.keys)

    def error(self, problem: str) -> PlacedError:
        keys = self.keys
        while not _has(self.document.tables, keys):
            keys = keys[:-1]
        step = f"in [{'.'.join(self.keys[:2])}], " if len(self.keys) > 1 else ""
        return PlacedError(*self.document.file.error(self.document.line_of(keys), step + problem).args)

    def warn(self, problem: str) -> None:
        with worded(None):
            warn(str(self.error(problem)))

    @contextmanager
    def blamed(self, preface: str = "") -> Iterator[None]:
        """Messages from inside name keys, not flags. An error gets the line of a key that it names, or this one."""
        with worded(partial(as_keys, self.options)):
            try:
                yield
            except PlacedError:
                raise
            except ComboError as error:
                step = replace(self, keys=self.keys[:2])
                named = (step / option.name for option in named_in(self.options, str(error)))
                place = next((each for each in named if each.is_given), self)
                raise place.error(f"{preface}{error}") from None


def _has(table: Any, keys: tuple[str, ...]) -> bool:
    for key in keys:
        if not isinstance(table, dict) or key not in table:
            return False
        table = table[key]
    return True
