"""Links between the tokens of sentence pairs, and the files that hold them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from combo.base.arrays import Indices
from combo.io.bitext import line_count
from combo.io.lines import Lines
from combo.options.shared import AnyPath

Links: TypeAlias = Sequence[tuple[int, int]]
"""(source position, target position), from 0."""

_LINK = re.compile(r"([0-9]{1,5})([-?pP])([0-9]{1,5})")


@dataclass(frozen=True)
class LinkArrays:
    """The links of many pairs: those of pair k are the rows positions[offsets[k]:offsets[k + 1]]."""

    positions: Indices
    offsets: Indices

    @classmethod
    def of(cls, sentences: Sequence[Links]) -> "LinkArrays":
        positions = np.fromiter(chain.from_iterable(chain.from_iterable(sentences)), np.int32)
        return cls(
            positions.reshape(-1, 2), np.fromiter(accumulate(map(len, sentences), initial=0), np.int64)
        )

    @classmethod
    def of_choices(cls, choices: Indices, offsets: Indices, side: int) -> "LinkArrays":
        """From the position on the other side, or -1, that each word of `side` chose."""
        own = np.arange(len(choices)) - np.repeat(offsets[:-1], np.diff(offsets))
        linked = np.flatnonzero(choices >= 0)
        positions = np.column_stack(
            (choices[linked], own[linked]) if side else (own[linked], choices[linked])
        )
        return cls(positions.astype(np.int32), np.searchsorted(linked, offsets))

    def swapped(self) -> "LinkArrays":
        return LinkArrays(self.positions[:, ::-1].copy(), self.offsets)

    def __iter__(self) -> Iterator[Links]:
        links = list(zip(*self.positions.T.tolist(), strict=True))
        return (links[start:end] for start, end in pairwise(self.offsets.tolist()))


class Marked(NamedTuple):
    """One line of a link file."""

    sure: Links
    links: Links
    """The sure and the possible."""


def format_links(links: Links) -> str:
    return " ".join([f"{source}-{target}" for source, target in links])


def read_links(
    paths: Iterable[AnyPath], encoding: str | None = None, first: int | None = None
) -> list[Iterator[Marked]]:
    """The lines of files that have as many: `i-j` is a sure link, and `i?j` or `ipj` a possible one."""
    files = [Lines(path, encoding) for path in paths]
    size = line_count(files, first)
    return [parse_links(lines, size) for lines in files]


def parse_links(lines: Lines, size: int) -> Iterator[Marked]:
    for number, line in enumerate(islice(lines, size), 1):
        sure, links = [], []
        for field in line.split():
            if not (match := _LINK.fullmatch(field)):
                raise lines.error(
                    number,
                    f"{field[:30]!r} is not a link. Write i-j, or i?j for a possible link, with positions from "
                    "0 to 99999 and spaces between the links.",
                )
            links.append((int(match[1]), int(match[3])))
            if match[2] == "-":
                sure.append(links[-1])
        yield Marked(sure, links)
