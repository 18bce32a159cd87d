"""How well the lines of one text go with nearby lines of another, in any two languages."""

import re
from collections.abc import Sequence
from itertools import chain
from operator import eq

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix

NO_EVIDENCE = -0.3
"""For a pair with a blank or absent line. Below 0, so that nothing is gained by matching lines with blanks."""

_SMOOTHING = 10
"""Characters added to every length, so that very short lines do not dominate."""
_LENGTH_SCALE = 0.12
_ODD_LENGTH = 0.02
_CHANCE_OVERLAP = 0.06
_UNSHARED_WEIGHT = 6.0
_ODD_LINES = 0.08
"""The share of lines that match nothing though they are in place. It bounds what one line can prove."""
_READ_CHARACTERS = 300
# Numbers, words in pieces of four letters, and single marks and ideographs. No tokeniser is as fast.
_PIECE = re.compile(r"\d+|[a-z]{1,4}|[\u00c0-\u1fff]{1,4}|\S")


class Passage:
    """Consecutive lines of one text."""

    def __init__(self, lines: Sequence[str]) -> None:
        self.lines = lines
        self.lengths = np.fromiter(map(len, map(str.strip, lines)), np.float32, len(lines))
        self.telling: Mask = self.lengths > 0
        """The lines that are neither blank nor a repeat of the one before, as an engine's errors are."""
        self.telling[1:] &= ~np.fromiter(map(eq, lines[1:], lines), bool, len(lines) - 1)
        self._pieces: dict[int, set[str]] = {}

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def blanks_at_end(self) -> int:
        return int(np.argmax(self.lengths[::-1] > 0))

    def pieces(self, lines: range) -> list[set[str]]:
        for line in lines:
            if line not in self._pieces:
                self._pieces[line] = set(_PIECE.findall(self.lines[line][:_READ_CHARACTERS].lower()))
        return [self._pieces[line] for line in lines]


class Comparison:
    """Two passages that should go line by line together.

    Evidence is a matrix [line, reach + shift] of log-likelihood ratios: that the own line goes with the other's
    line `shift` further on, against its going with any line within reach.
    """

    def __init__(self, own: Passage, other: Passage) -> None:
        self.own = own
        self.other = other
        ratio = _length_ratio(own, other) ** 0.5
        self._own_logs = np.log(own.lengths / ratio + _SMOOTHING)
        self._other_logs = np.log(other.lengths * ratio + _SMOOTHING)

    def by_length(self, reach: int) -> Matrix:
        """For all lines."""
        lines = range(len(self.own))
        partners, known = self._partners(lines, reach)
        return _evidence(self._length_likelihood(lines, partners), known)

    def by_content(self, lines: range, reach: int) -> tuple[Matrix, Matrix]:
        """The evidence of length and content together, and the overlap of the content, from 0 to 1."""
        partners, known = self._partners(lines, reach)
        near = range(partners[0, 0], partners[-1, -1] + 1)
        overlap = _overlap(self.own.pieces(lines), self.other.pieces(near))
        overlap = np.take_along_axis(overlap, partners - near.start, axis=1) * known
        likelihood = self._length_likelihood(lines, partners) * (overlap + _CHANCE_OVERLAP) ** 2
        return _evidence(likelihood, known), overlap

    def _partners(self, lines: range, reach: int) -> tuple[Indices, Mask]:
        """The other's line for each line and shift, and whether the pair tells anything."""
        wanted = np.arange(lines.start, lines.stop)[:, None] + np.arange(-reach, reach + 1)
        partners = wanted.clip(0, len(self.other) - 1)
        telling = self.own.telling[lines.start : lines.stop, None] & self.other.telling[partners]
        return partners, telling & (partners == wanted)

    def _length_likelihood(self, lines: range, partners: Indices) -> Matrix:
        difference = self._own_logs[lines.start : lines.stop, None] - self._other_logs[partners]
        return np.exp(-np.abs(difference) / _LENGTH_SCALE) + _ODD_LENGTH


def _length_ratio(own: Passage, other: Passage) -> float:
    """Over the lines that both have, unless the blanks themselves are out of step."""
    own_lines, other_lines = own.telling, other.telling
    both = own_lines & other_lines
    if 2 * both.sum() > min(own_lines.sum(), other_lines.sum()):
        own_lines = other_lines = both
    if not (own_lines.any() and other_lines.any()):
        return 1.0
    return float(np.exp(np.log(own.lengths[own_lines]).mean() - np.log(other.lengths[other_lines]).mean()))


def _evidence(likelihood: Matrix, known: Mask) -> Matrix:
    total = (likelihood * known).sum(axis=1, keepdims=True)
    count = known.sum(axis=1, keepdims=True, dtype=np.float32)
    ratio = likelihood * (count / np.maximum(total, 1e-9))
    return np.where(known, np.log(_ODD_LINES + (1 - _ODD_LINES) * ratio), NO_EVIDENCE)


def _overlap(own: Sequence[set[str]], other: Sequence[set[str]]) -> Matrix:
    """[own line, other line]. Rare pieces count most, and those that one side never uses count for nothing."""
    shared = set().union(*own) & set().union(*other)
    numbers = {piece: number for number, piece in enumerate(sorted(shared))}
    found = [pieces & shared for pieces in chain(own, other)]
    holds = np.zeros((len(found), len(shared)), np.float32)
    lines = np.repeat(np.arange(len(found)), list(map(len, found)))
    holds[lines, np.fromiter(map(numbers.__getitem__, chain.from_iterable(found)), int)] = 1
    weighted = holds * np.log(len(found) / holds.sum(axis=0))
    totals = weighted.sum(axis=1) + _UNSHARED_WEIGHT
    # Not a BLAS product, whose threads would cost more than the work.
    common = np.einsum("ap,bp->ab", weighted[: len(own)], holds[len(own) :])
    return common / np.sqrt(np.outer(totals[: len(own)], totals[len(own) :]))
