"""One segment's best translation, and the splices that exchanging its units gives."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.text.tokens import spans
from combo.core.hypothesis import Hypothesis
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER
from combo_plugins.decoders.splicing.cuts import Level, cuts_of, line_breaks
from combo_plugins.decoders.splicing.exchanges import Exchange, exchanges_of
from combo_plugins.decoders.splicing.one_voice import off_voice
from combo_plugins.decoders.splicing.shapes import MAY_STRAY, shape_of
from combo_plugins.decoders.splicing.unit_scores import token_support

_BRIEF, _LEAST_LACK = 0.7, 3
"""A stretch that has under this share of the base's tokens, and lacks so many, leaves something out."""
_LEAST_SUPPORT = 0.5
"""In words that all the other systems have. Readers gained nothing from exchanges with less."""


class UnitSplices:
    def __init__(
        self, segment: Segment, values: Matrix, columns: Sequence[str], weights: Vector, margin: float
    ) -> None:
        """`values` has a row for each of the segment's positions."""
        self._segment, self._columns, self._weights = segment, columns, weights
        self._sums = np.vstack([np.zeros(len(columns)), values]).cumsum(axis=0)
        self._seam = np.where(np.arange(len(columns)) < ORDER, -margin, 0.0)
        self._bounds = segment.spellings.offsets.tolist()
        self._totals = np.diff(self._sums[self._bounds], axis=0)
        self._ends: dict[int, list[int]] = {}
        counted = (segment.votes() > 0) & (segment.lengths > 0)
        order = ranked(segment, self._totals @ weights, (~counted).astype(int)).tolist()
        self._best, self._ranked = order[0], order[: counted.sum()]

    def originals(self) -> list[Hypothesis]:
        return [
            Hypothesis(text, features=own)
            for text, own in zip(self._segment.texts, self._features(self._totals), strict=True)
        ]

    def exchanges(self, most: int, smallest: Level, favourite: str | None = None) -> list[Exchange]:
        """Those that lose nothing and keep the voice. `text` is a row of the segment, and so are the positions.

        The base is the `favourite`, or else the best translation that keeps the voice.
        """
        segment = self._segment
        rows = self._rows(favourite)[:most]
        if len(rows) < 2:
            return []
        flags = off_voice(segment, rows)
        off = dict(zip(rows, flags, strict=True)) if flags else {}
        rows.sort(key=lambda row: favourite is None and row in off and bool(off[row].any()))
        self._base = rows[0]
        spellings = segment.spellings.only(np.array(rows))
        cuts = cuts_of(spellings, [segment.texts[row] for row in rows], smallest)
        starts, found = spellings.offsets.tolist(), []
        for start, end, place, first, last in exchanges_of(spellings.symbols, cuts):
            row, size, base = rows[place], last - first, self._bounds[self._base]
            first -= starts[place]
            if (off and off[row][first : first + size].any()) or size < min(
                _BRIEF * (end - start), end - start - _LEAST_LACK + 1
            ):
                continue
            first += self._bounds[row]
            found.append(Exchange(base + start, base + end, row, first, first + size))
        return found

    def gains(self, exchanges: Sequence[Exchange]) -> list[float]:
        """After the margin for each seam."""
        if not exchanges:
            return []
        scores = (self._sums @ self._weights).tolist()
        seam = abs(float(self._seam @ self._weights))
        return [_change(scores, each) - seam * self._seams(each) for each in exchanges]

    def is_borne_out(self, exchange: Exchange) -> bool:
        """Whether the other systems have more of the new words than of the old. Two cannot show that."""
        return len(self._segment.job.systems) < 3 or _change(self._support, exchange) >= _LEAST_SUPPORT

    def keeps_structure(self, exchange: Exchange) -> bool:
        """One splice that the checks veto would take all its exchanges with it."""
        old = self._tokens(self._base, exchange.start, exchange.end)
        return _fixed_parts(old) == _fixed_parts(self._tokens(exchange.text, exchange.first, exchange.last))

    def spliced(self, exchanges: Sequence[Exchange]) -> Hypothesis | None:
        """Each stretch brings the white space before it. None if a line break was lost or won."""
        segment, base = self._segment, self._base
        runs, done = [], self._bounds[base]
        for each in sorted(exchanges):
            runs += [(base, done, each.start), (each.text, each.first, each.last)]
            done = each.end
        pieces, origins = [], list[str]()
        totals = self._seam * sum(map(self._seams, exchanges))
        for row, start, end in (*runs, (base, done, self._bounds[base + 1])):
            ends, offset = self._token_ends(row), self._bounds[row]
            pieces.append(segment.texts[row][ends[start - offset] : ends[end - offset]])
            origins += [segment.hypotheses[row].system] * (end - start)
            totals += self._sums[end] - self._sums[start]
        text = "".join(pieces)
        if line_breaks(text) != line_breaks(segment.texts[base]):
            return None
        return Hypothesis(text, features=self._features(totals[None])[0], origins=tuple(origins))

    @cached_property
    def _support(self) -> list[float]:
        return [0.0, *token_support(self._segment).cumsum().tolist()]

    def _tokens(self, row: int, start: int, end: int) -> list[str]:
        return self._segment.tokens[row][start - self._bounds[row] : end - self._bounds[row]]

    def _seams(self, exchange: Exchange) -> int:
        return (exchange.start > self._bounds[self._base]) + (exchange.end < self._bounds[self._base + 1])

    def _features(self, totals: Matrix) -> list[dict[str, float]]:
        values = (totals - self._totals[self._best]) / self._segment.smoothed_length
        return [dict(zip(self._columns, row, strict=True)) for row in values.round(12).tolist()]

    def _token_ends(self, row: int) -> list[int]:
        if row not in self._ends:
            text = self._segment.texts[row]
            self._ends[row] = [0, *(end for _, end in spans(text, self._segment.tokens[row])[:-1]), len(text)]
        return self._ends[row]

    def _rows(self, favourite: str | None) -> list[int]:
        """The different texts that have a vote and as many line breaks as they should, the best first."""
        segment, distinct = self._segment, dict[str, int]()
        for row in self._ranked:
            distinct.setdefault(segment.texts[row], row)
        rows = sorted(distinct.values(), key=lambda row: segment.texts[row] != favourite)
        breaks = [line_breaks(segment.texts[row]) for row in rows]
        wanted = line_breaks(favourite or segment.source or "")
        if breaks and ((favourite or segment.source) is None or wanted not in breaks):
            wanted = Counter(breaks).most_common(1)[0][0]
        return [row for row, own in zip(rows, breaks, strict=True) if own == wanted]


def _change(sums: Sequence[float], exchange: Exchange) -> float:
    return sums[exchange.last] - sums[exchange.first] - sums[exchange.end] + sums[exchange.start]


def _fixed_parts(tokens: Sequence[str]) -> tuple[list[str], list[str], int]:
    """Its markup and entities, its digits, and whether it opens or closes a quote or a bracket."""
    odd = [(token, shape_of(token)) for token in tokens if not token.isalpha()]
    markup = sorted(token for token, shape in odd if shape.verbatim or ("&" in token and ";" in token))
    digits = sorted(sign for token, shape in odd if shape.numeric for sign in token if sign.isdecimal())
    return markup, digits, sum(bool(shape.mark) and shape.mark not in MAY_STRAY for _, shape in odd) % 2
