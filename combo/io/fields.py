"""Reading one kind of value for each segment, from the lines of a file or from a column of a table."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from combo.base.errors import ComboError

_MISSING = re.compile(r"-?|#?n/?a|nan|null|none", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_IN_LIST = re.compile(r"[^\s\[\]()]+")
_TAGS = {"OK": False, "GOOD": False, "0": False, "BAD": True, "1": True}


def is_number(cell: str) -> bool:
    """Or a way to say that one is missing."""
    cell = _plain(cell)
    return bool(_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell))


def _plain(cell: str) -> str:
    return cell.strip().strip('"').replace("−", "-")


@dataclass(frozen=True)
class Field:
    name: str
    """For messages: the file, and the column if it has several."""
    cells: Callable[[], Iterable[tuple[int, str]]]
    """Each segment's line number and text."""

    def texts(self) -> Iterator[str | None]:
        return (cell if cell.strip() else None for _, cell in self.cells())

    def numbers(self) -> Iterator[float | None]:
        for line, cell in self.cells():
            text = _plain(cell)
            if _MISSING.fullmatch(text):
                yield None
            elif not (_NUMBER.fullmatch(text) and abs(number := float(text.replace(",", "."))) < 1e30):
                raise self._error(
                    line, f"'{cell[:40]}' is not a number. Write one such as -1234.5, or a blank."
                )
            elif _THOUSANDS_OR_DECIMAL.fullmatch(text) and not self._has_decimal_commas:
                raise self._error(
                    line,
                    f"the comma in {text} may mark thousands or decimals. Remove the comma, or use a point.",
                )
            else:
                yield number

    def log_probabilities(self) -> Iterator[list[float]]:
        for line, cell in self.cells():
            text = cell.replace("−", "-").replace(",", " " if "." in cell or ", " in cell else ".")
            try:
                scores = list(map(float, _IN_LIST.findall(text)))
            except ValueError:
                raise self._error(line, "these are not token scores. Give numbers between spaces.") from None
            if max(scores, default=0) > 1e-3 or math.isnan(sum(scores)):
                raise self._error(
                    line,
                    "token scores must be log-probabilities, 0 or less. Take the log, or change the sign.",
                )
            yield scores

    def tags(self) -> Iterator[list[bool]]:
        for line, cell in self.cells():
            try:
                yield [_TAGS[tag] for tag in cell.upper().split()]
            except KeyError as error:
                raise self._error(
                    line, f"{str(error)[:40]} is not a tag. Write OK or BAD, or 0 or 1."
                ) from None

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return any(
            "," in cell and not _THOUSANDS_OR_DECIMAL.fullmatch(_plain(cell)) for _, cell in self.cells()
        )

    def _error(self, line: int, problem: str) -> ComboError:
        return ComboError(f"{self.name}, line {line:,}: {problem}")


def named_numbers(fields: Mapping[str, Field]) -> Iterator[dict[str, float]]:
    for row in zip(*(each.numbers() for each in fields.values()), strict=False):
        yield {name: math.nan if value is None else value for name, value in zip(fields, row, strict=True)}
