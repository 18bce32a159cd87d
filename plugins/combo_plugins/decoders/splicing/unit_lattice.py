"""The units of some translations, and the ways from the start of a segment to its end through them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.base.ngrams import Numbered
from combo.core.graph import Hypergraph

Arc = tuple[int, int, Sequence[str]]

_BRIEF, _LEAST_LACK = 0.7, 3
"""A unit that has under this share of every rival's tokens, and lacks so many, leaves something out."""


class Run(NamedTuple):
    """Units in a row from one translation."""

    text: int
    start: int
    end: int
    """Positions among the tokens of all the translations."""


@dataclass(frozen=True)
class UnitLattice:
    spellings: Numbered
    places: Indices
    """[translation, cut]: the position after the cut, or -1 where it lacks that cut. The last cut is the end."""
    owners: Indices
    firsts: Indices
    lasts: Indices
    """For each unit: its translation, and the cuts before and after it."""

    @classmethod
    def of(cls, spellings: Numbered, cuts: Indices) -> "UnitLattice":
        starts = np.flatnonzero(cuts >= 0)
        owners, firsts = np.searchsorted(spellings.offsets, starts, "right") - 1, cuts[starts]
        end = int(firsts.max()) + 1
        places = np.full((len(spellings.offsets) - 1, end + 1), -1)
        places[owners, firsts], places[:, end] = starts, spellings.offsets[1:]
        following = np.append(firsts[1:], 0)
        return cls(spellings, places, owners, firsts, np.where(following, following, end))

    @property
    def starts(self) -> Indices:
        return self.places[self.owners, self.firsts]

    def too_brief(self) -> Mask:
        before, after = self.places[:, self.firsts], self.places[:, self.lasts]
        sizes = np.where((before >= 0) & (after >= 0), after - before, np.inf)
        units = np.arange(len(self.owners))
        own = sizes[self.owners, units]
        sizes[self.owners, units] = np.inf
        least = sizes.min(axis=0)
        return (own < _BRIEF * least) & (own <= least - _LEAST_LACK) & np.isfinite(least)

    def most(self, scores: Vector) -> float:
        """The score of the best path, if seams were free. It is quicker to find than the paths are."""
        reached = [0.0, *[-np.inf] * (self.places.shape[1] - 1)]
        for first, last, score in sorted(
            zip(self.firsts.tolist(), self.lasts.tolist(), scores.tolist(), strict=True)
        ):
            reached[last] = max(reached[last], reached[first] + score)
        return reached[-1]

    def best(self, scores: Vector, seam: float, allowed: Mask, count: int) -> Iterator[list[Run]]:
        """Distinct paths through the allowed units, the best first. Each change of translation scores `seam`."""
        texts, cuts = self.places.shape
        goal = cuts * (texts + 1)
        starts, ends = self.starts.tolist(), self.places[self.owners, self.lasts].tolist()
        owners, symbols = self.owners.tolist(), self.spellings.symbols
        # A cut has a node for each translation, and one more that they all lead to and that a seam starts from.
        arcs: list[Arc] = []
        units_of_arcs, arc_scores, names = [], [], dict[bytes, str]()
        firsts, lasts, values = self.firsts.tolist(), self.lasts.tolist(), scores.tolist()
        for unit in np.flatnonzero(allowed).tolist():
            first, last, own = firsts[unit] * (texts + 1), lasts[unit] * (texts + 1), 1 + owners[unit]
            head = last + own if lasts[unit] < cuts - 1 else goal
            name = (names.setdefault(symbols[starts[unit] : ends[unit]].tobytes(), str(unit)),)
            ways: list[tuple[Arc, float]] = [((first + own if first else 0, head, name), values[unit])]
            ways += [((first, head, name), values[unit] + seam)] if first else []
            ways += [((head, last, ()), 0.0)] if head != goal else []
            for arc, score in ways:
                arcs.append(arc)
                arc_scores.append(score)
                units_of_arcs.append(unit)
        graph = Hypergraph.lattice(arcs, np.array(arc_scores), ("score",), goal)
        for path in islice(graph.derivations(np.ones(1)), count) if len(graph) else ():
            units = [units_of_arcs[edge] for edge in graph.origins[path.word_edges].tolist()]
            runs = (list(group) for _, group in groupby(units, owners.__getitem__))
            yield [Run(owners[run[0]], starts[run[0]], ends[run[-1]]) for run in runs]

    def exchanges(self, base: int) -> Iterator[tuple[int, int, Run]]:
        """Each shortest stretch of one translation, from a position to another, with a rival's different one."""
        symbols, own = self.spellings.symbols, self.places[base]
        for text, theirs in enumerate(self.places):
            shared = np.flatnonzero((own >= 0) & (theirs >= 0))
            if text == base or len(shared) < 3:
                continue
            ours, others = own[shared].tolist(), theirs[shared].tolist()
            for start, end, first, last in zip(ours, ours[1:], others, others[1:], strict=False):
                if not np.array_equal(symbols[start:end], symbols[first:last]):
                    yield start, end, Run(text, first, last)
