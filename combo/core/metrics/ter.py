"""TER's edit search (Snover et al. 2006), which a metric, an aligner and quality labels share."""

from combo.base.arrays import Indices, Matrix
from combo.base.ngrams import Numbered
from combo.core.metrics._ter import edits, links
from combo.core.metrics._ter import statistics as ter_statistics

__all__ = ["pairwise_ter", "ter_links", "ter_statistics"]


def pairwise_ter(sentences: Numbered, rows: Indices, columns: Indices) -> Matrix:
    """The edit rate of each row with each column as its reference."""
    counts = edits(sentences.symbols, sentences.offsets, rows, columns)
    return counts / sentences.lengths[columns].clip(min=1)


def ter_links(sentences: Numbered) -> Indices:
    """[reference, position]: the position of the word of that sentence which it matches or replaces, or -1."""
    return links(sentences.symbols, sentences.offsets)
