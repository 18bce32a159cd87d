"""Splicing by whole sentences, clauses and closed spans."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.text.tokens import spans
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.spec import at_least
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER
from combo.models.consensus.posteriors import WORD_COST
from combo_plugins.decoders.splicing.cuts import Level, cuts_of, line_breaks
from combo_plugins.decoders.splicing.one_voice import off_voice
from combo_plugins.decoders.splicing.posterior_decoder import PosteriorDecoder
from combo_plugins.decoders.splicing.unit_lattice import Run, UnitLattice
from combo_plugins.decoders.splicing.unit_scores import COLUMNS, token_values

_ROUNDING = 1e-9
_JUDGES_MARGIN = 0.1
"""In the judges' spreads: what an exchange must gain to be kept."""


@dataclass
class Units(PosteriorDecoder):
    """Exchanges whole sentences and clauses, and words on which nothing else in their clause depends.

    `smallest` is the least unit. Each seam must gain `margin` expected matches. With a judge, up to `judge_calls`
    splices of a segment are put to it. docs/combine/splicing.md has the rules.
    """

    smallest: Level = "span"
    sentences: int = 8
    nbest: int = 2
    margin: float = 0.1
    judge_calls: int = 12

    columns = tuple(f"units.{name}" for name in COLUMNS)
    weights = dict(zip(columns, (*[1 / ORDER] * ORDER, -WORD_COST, 0.0), strict=True))

    def __post_init__(self) -> None:
        at_least(1, self, "sentences", "nbest")
        at_least(2, self, "judge_calls")
        at_least(0, self, "margin")

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> list[Hypothesis]:
        """The splices that beat every system's sentence, then those sentences with the same features.

        Values are for each word of a typical sentence, and count from those of the best.
        """
        if not segment.votes().any() or not segment.lengths.any():
            return []
        choice = _Choice(self, segment, weights)
        own = zip(segment.texts, choice.relative(choice.totals), strict=True)
        return [*choice.splices(), *(Hypothesis(text, features=features) for text, features in own)]

    def steered(
        self, segment: Segment, weights: Mapping[str, float], favourite: str, scores: Mapping[str, float]
    ) -> list[Hypothesis]:
        """For the judges: the favourite with one unit exchanged; and once those have `scores`, with all that gained."""
        choice = _Choice(self, segment, weights, favourite)
        trials = dict(zip(range(self.judge_calls - 1), choice.trials(), strict=False)).values()
        gains = [scores.get(each.text, -np.inf) - scores[favourite] for _, each in trials]
        taken: list[tuple[int, int, Run]] = []
        for gain, (exchange, _) in sorted(zip(gains, trials, strict=True), key=lambda pair: -pair[0]):
            if gain > _JUDGES_MARGIN and all(
                exchange[0] >= end or exchange[1] <= start for start, end, _ in taken
            ):
                taken.append(exchange)
        merged = choice.written(choice.with_exchanges(taken)) if len(taken) > 1 else None
        return [each for _, each in trials] + ([merged] if merged else [])


class _Choice:
    """One segment's translations, as they are spliced."""

    def __init__(
        self, options: Units, segment: Segment, weights: Mapping[str, float], favourite: str | None = None
    ) -> None:
        self.options, self.segment = options, segment
        self.weights = np.array([weights.get(column, 0.0) for column in options.columns])
        self._values = token_values(segment, options.model_for(segment))
        sums = _running_sums(self._values)[segment.spellings.offsets]
        self.totals = sums[1:] - sums[:-1]
        self.seam = np.array([*[-options.margin] * ORDER, 0, 0])
        self.rows = self._rows(favourite)
        self._ends: dict[int, list[int]] = {}

    def relative(self, totals: Matrix) -> list[dict[str, float]]:
        values = (totals - self.totals[self._best]) / self.segment.smoothed_length
        return [dict(zip(self.options.columns, row, strict=True)) for row in values.round(12).tolist()]

    def splices(self) -> Iterator[Hypothesis]:
        if (lattice := self.lattice) is None:
            return
        sums = self._own_sums @ self.weights
        scores = sums[lattice.places[lattice.owners, lattice.lasts]] - sums[lattice.starts]
        seam = -abs(float(self.seam @ self.weights))
        if lattice.most(scores) + seam <= sums[self._offsets[1]] + _ROUNDING:
            return
        for runs in lattice.best(scores, seam, self.allowed, self.options.nbest):
            if len(runs) == 1:
                return
            if splice := self.written(runs):
                yield splice

    def trials(self) -> Iterator[tuple[tuple[int, int, Run], Hypothesis]]:
        """The first translation with one exchange each, the most promising first."""
        if (lattice := self.lattice) is None:
            return
        sums, starts = self._own_sums @ self.weights, lattice.starts
        barred = starts[~self.allowed]
        exchanges = [
            each
            for each in lattice.exchanges(0)
            if not ((each[2].start <= barred) & (barred < each[2].end)).any()
        ]
        exchanges.sort(
            key=lambda each: sums[each[1]] - sums[each[0]] - sums[each[2].end] + sums[each[2].start]
        )
        seen = set(self.segment.texts)
        for exchange in exchanges:
            splice = self.written(self.with_exchanges([exchange]))
            if splice and splice.text not in seen:
                seen.add(splice.text)
                yield exchange, splice

    def with_exchanges(self, exchanges: Sequence[tuple[int, int, Run]]) -> list[Run]:
        runs, done = [], 0
        for start, end, run in sorted(exchanges):
            runs += [Run(0, done, start), run]
            done = end
        return [
            run
            for run in (*runs, Run(0, done, len(self.segment.tokens[self.rows[0]])))
            if run.start < run.end
        ]

    def written(self, runs: Sequence[Run]) -> Hypothesis | None:
        """Each run brings the white space before it. None if a line break was lost or won."""
        segment, pieces, origins = self.segment, [], list[str]()
        for place, start, end in runs:
            row, offset = self.rows[place], self._offsets[place]
            ends = self._token_ends(row)
            pieces.append(segment.texts[row][ends[start - offset] : ends[end - offset]])
            origins += [segment.hypotheses[row].system] * (end - start)
        text = "".join(pieces)
        if line_breaks(text) != line_breaks(segment.texts[self.rows[0]]):
            return None
        sums = self._own_sums
        totals = sum(sums[end] - sums[start] for _, start, end in runs) + (len(runs) - 1) * self.seam
        return Hypothesis(text, features=self.relative(np.array([totals]))[0], origins=tuple(origins))

    @cached_property
    def lattice(self) -> UnitLattice | None:
        if len(self.rows) < 2:
            return None
        spellings = self.segment.spellings.only(np.array(self.rows))
        cuts = cuts_of(spellings, [self.segment.texts[row] for row in self.rows], self.options.smallest)
        return UnitLattice.of(spellings, cuts) if cuts.max() > 0 else None

    @cached_property
    def allowed(self) -> Mask:
        assert self.lattice
        barred = self.lattice.too_brief()
        if (flags := off_voice(self.segment, self.rows)) is not None:
            barred |= np.logical_or.reduceat(flags, self.lattice.starts)
        return ~barred

    @cached_property
    def _offsets(self) -> list[int]:
        assert self.lattice
        return self.lattice.spellings.offsets.tolist()

    @cached_property
    def _own_sums(self) -> Matrix:
        """Running sums over the tokens of the rows."""
        bounds = self.segment.spellings.offsets.tolist()
        return _running_sums(
            np.concatenate([self._values[bounds[row] : bounds[row + 1]] for row in self.rows])
        )

    def _token_ends(self, row: int) -> list[int]:
        known = self._ends
        if row not in known:
            text = self.segment.texts[row]
            known[row] = [0, *(end for _, end in spans(text, self.segment.tokens[row])[:-1]), len(text)]
        return known[row]

    def _rows(self, favourite: str | None) -> list[int]:
        """The best of the different texts that have a vote, and as many line breaks as they should."""
        segment = self.segment
        scores: Vector = self.totals @ self.weights
        counted = (segment.votes() > 0) & (segment.lengths > 0)
        order: Indices = ranked(segment, scores, (~counted).astype(int))
        self._best = int(order[0])
        distinct: dict[str, int] = {}
        for row in order[: counted.sum()].tolist():
            distinct.setdefault(segment.texts[row], row)
        rows = sorted(distinct.values(), key=lambda row: segment.texts[row] != favourite)
        breaks = [line_breaks(segment.texts[row]) for row in rows]
        wanted = line_breaks(segment.source or "")
        if breaks and (segment.source is None or wanted not in breaks):
            wanted = Counter(breaks).most_common(1)[0][0]
        return [row for row, own in zip(rows, breaks, strict=True) if own == wanted][: self.options.sentences]


def _running_sums(values: Matrix) -> Matrix:
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=sums[1:])
    return sums
