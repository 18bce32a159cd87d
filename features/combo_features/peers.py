"""Agreement with other engines' translations."""

from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Indices, Mask, Matrix


@dataclass(frozen=True)
class Peers:
    """A hypothesis's chrF and BLEU against each other system's best, and how far those agree among themselves.

    Unlike mbr it leaves out the hypothesis's own system, so its scale does not move with the number of systems.
    """

    columns = tuple(
        f"peers.{name}" for name in ("chrf", "chrf_most", "chrf_least", "bleu", "mutual", "length_ratio")
    )
    word_columns = ("peers.word", "peers.pair")
    weights = {"peers.chrf": 1.0}

    def known(self, batch: Batch) -> Mask:
        return np.array([_rivals(row.segment, row.place).any() for row in batch.rows])

    def __call__(self, segment: Segment) -> Matrix:
        firsts = _firsts(segment)
        if not len(firsts):
            return np.zeros((len(segment), len(self.columns)))
        systems = np.array([hypothesis.system for hypothesis in segment.hypotheses])
        others = systems[:, None] != systems[firsts]
        counts = others.sum(axis=1)
        shares = others / np.maximum(counts, 1)[:, None]
        everyone = np.arange(len(segment))
        chrf = segment.character_ngrams.chrf(everyone, firsts)
        between = np.where(np.eye(len(firsts)), 0.0, chrf[firsts].astype(float))
        columns = [
            (chrf * shares).sum(axis=1),
            np.where(others, chrf, 0).max(axis=1),
            np.where(others, chrf, 1).min(axis=1),
            (segment.word_ngrams.bleu(everyone, firsts) * shares).sum(axis=1),
            ((others @ between) * shares).sum(axis=1) / np.maximum(counts - 1, 1),
            np.log((segment.lengths + 1) / (shares @ segment.lengths[firsts] + 1)),
        ]
        return np.where(counts[:, None] > 0, np.column_stack(columns), 0.0)

    def words(self, batch: Batch) -> Matrix:
        """The share of the other systems that have each token, and that have it with the next."""
        blocks = []
        for row in batch.rows:
            table = row.segment.word_ngrams
            rivals = _rivals(row.segment, row.place)
            start, end = row.segment.words.offsets[row.place : row.place + 2]
            support = np.append(table.support(rivals / max(rivals.sum(), 1)), 1)
            blocks.append(support[table.ids[:2, start:end]].T)
        return np.vstack(blocks)


def _firsts(segment: Segment) -> Indices:
    return np.flatnonzero(segment.voters & np.array([not each.rank for each in segment.hypotheses]))


def _rivals(segment: Segment, place: int) -> Mask:
    system = segment.hypotheses[place].system
    return segment.voters & np.array([not each.rank and each.system != system for each in segment.hypotheses])
