from collections.abc import Sequence
from typing import TypeAlias

from combo.base.arrays import Indices, Matrix
from combo.models.align._table import PairTable
from combo.models.align.pairs import Pairs

JUMPS: int
"""Kinds of step: each jump from -7 to 7 positions, then one to anywhere."""
FERTILITIES: int
"""Fertilities from 0. The last stands for all higher ones too."""

_Counts: TypeAlias = tuple[Indices, Matrix]

class _Model:
    """Takes time in proportion to the product of a pair's lengths. Words numbered `known` or more are unknown."""

    def count(
        self, lexicon: PairTable, known: int, pairs: Pairs, agree: bool
    ) -> tuple[_Counts, _Counts, _Counts]:
        """The expected counts of word pairs, of the model's positions (in row 0), and of (word, fertility).

        With `agree`, a link counts in both directions as the product of its two posteriors.
        """

    def force(
        self, lexicon: PairTable, known: int, pairs: Pairs, agreement: float | None
    ) -> tuple[Indices, Indices, Matrix]:
        """The fields of a Forced. Each word takes its likeliest link, unless NULL is likelier.

        With `agreement`, it takes the link with the highest product of posteriors, unless that is lower.
        """

class Positional(_Model):
    """Counts two positions: how far the links' distance from the diagonal exceeds the prior's, and its variance."""

    def __init__(self, tensions: Sequence[float], null: float | None) -> None:
        """A tension for each direction. Without a probability of its own, NULL is as likely as any word."""

class Chain(_Model):
    """The HMM. Its positions are the kinds of step."""

    def __init__(self, jumps: Matrix, null: float, factors: Matrix | None) -> None:
        """jumps[step, direction] are probabilities; factors[word, direction, fertility] weigh alignments."""
