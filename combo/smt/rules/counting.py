"""The one scorer of phrases and rules: from the extractors' counts to a table."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TypeAlias

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.io.spill import Scratch
from combo.smt.rules._rules import LinkLexicon, Merge, RuleCounts, Scoring, TableWriter
from combo.smt.rules.table import BLOCK, Runs, run_size, write_table

__all__ = ["LinkLexicon", "RuleCounts", "Scorer", "Statistics", "build_table"]


@dataclass(frozen=True)
class Statistics:
    """An entry for each rule of a block, which holds every rule of each of its source patterns.

    A side includes its gaps' labels; a bare side, or pattern, does not.
    """

    count: Vector
    target: Vector
    """The summed count of all rules with this target side; likewise for the other marginals."""
    lhs_target: Vector
    bare_target: Vector
    target_types: Vector
    """How many different rules have this bare target."""
    log_forward: Vector
    """The natural log of the lexical weight of the target given the source."""
    log_backward: Vector
    source: Vector
    lhs_source: Vector
    bare_source: Vector
    source_types: Vector
    pair: Vector
    """Both sides, under any left-hand side."""
    bare_pair: Vector
    lhs: Vector
    source_words: Vector
    target_words: Vector
    gaps: Vector
    swapped: Vector
    """1 if the gaps change order."""
    pattern: Vector
    """Numbers the block's bare sources, from 0."""
    extras: Matrix
    count_of_counts: Vector
    """Of the whole corpus: at place k, how many rules have a count that rounds up to k, or at 11, to more."""

    def __len__(self) -> int:
        return len(self.count)

    def ranks(self, merits: Vector) -> Indices:
        """Each rule's place among those of its pattern, from 0 for the highest merit."""
        ranks = np.empty(len(self), np.int64)
        ranks[np.lexsort((-merits, self.pattern))] = np.arange(len(self))
        return ranks - np.searchsorted(self.pattern, self.pattern)

    def good_turing(self, counts: Vector) -> Vector:
        """Counts of up to 9, discounted as Moses does it."""
        seen = self.count_of_counts[:-1] + 0.1
        discounts = [0.01]
        for k in range(1, len(seen) - 1):
            discounts.append(max(min((k + 1) / k * seen[k + 1] / seen[k], 1.0), discounts[-1]))
        whole = np.minimum(np.ceil(counts - 1e-5), len(discounts)).astype(np.int64)
        return counts * np.array([*discounts, 1.0])[whole]

    def discounted(self, counts: Vector) -> Vector:
        """Counts less the three discounts of modified Kneser-Ney. A fractional count loses in proportion."""
        seen = self.count_of_counts[1:5] + 0.1
        k = np.arange(1, 4)
        discounts = np.clip(
            k - (k + 1) * seen[0] / (seen[0] + 2 * seen[1]) * seen[1:] / seen[:3], 0.1, k - 0.1
        )
        return counts - np.interp(counts, [0, *k], [0, *discounts])


Scorer: TypeAlias = Callable[[Statistics], tuple[Mapping[str, Vector], Mask]]
"""The values of each named column, and which rules to keep. It is also asked about an empty block."""


def build_table(
    runs: Iterable[bytes], path: Path, lexicon: LinkLexicon, score: Scorer, scratch: Scratch, extras: int = 0
) -> None:
    """`runs` are what `RuleCounts(extras).run()` gave for each shard."""
    scoring = Scoring(extras)
    size = run_size(scratch)
    by_target = Runs(runs, 1 + extras, scratch).drain("counting rules")
    by_source = Runs((scoring.by_target(merge, lexicon, size) for merge in by_target), scoring.width, scratch)
    vectors = len(fields(Statistics)) - 2

    def scored(rows: Matrix) -> tuple[Mapping[str, Vector], Mask]:
        columns = np.ascontiguousarray(rows[:, :vectors].T)
        return score(Statistics(*columns, rows[:, vectors:], scoring.count_of_counts()))  # type: ignore[call-arg]

    def step(writer: TableWriter, merge: Merge) -> None:
        columns, kept = scored(scoring.by_source(merge, BLOCK))
        values = np.column_stack(list(columns.values()))[kept]
        scoring.write(writer, np.ascontiguousarray(values, np.float32), np.flatnonzero(kept))

    names = list(scored(np.empty((0, vectors + extras)))[0])
    write_table(path, names, by_source.drain("scoring rules"), step)
