from collections.abc import Sequence

from combo.base.arrays import Indices, Matrix, Vector

class NgramTable:
    """The n-grams of several sequences, numbered so that equal ones share an id.

    An id stands for an occurrence: the second 'of the' in a sequence has another id than the first. Building
    takes time in proportion to the symbols times the order.
    """

    @staticmethod
    def of_symbols(symbols: Indices, offsets: Indices, order: int) -> NgramTable: ...
    @staticmethod
    def of_characters(texts: Sequence[str], order: int) -> NgramTable:
        """White space is left out, as in chrF."""

    @property
    def order(self) -> int: ...
    @property
    def size(self) -> int:
        """The number of ids."""

    @property
    def ids(self) -> Indices:
        """[n - 1, position in all sequences joined]: the n-gram that starts there, or -1."""

    @property
    def starts(self) -> Indices:
        """The n-grams have the ids from starts[n - 1] up to starts[n]."""

    @property
    def first(self) -> Indices:
        """[id]: the id of the same n-gram's first occurrence."""

    @property
    def positions(self) -> Indices:
        """[id]: one position where it starts."""

    @property
    def totals(self) -> Indices:
        """[sequence, n - 1]: how many n-grams it has."""

    def support(self, weights: Vector) -> Vector:
        """[id]: the summed weight of the sequences that have it."""

    def sums(self, values: Vector) -> Matrix:
        """[sequence, n - 1]: the summed value of its ids."""

    def matches(self, rows: Indices, columns: Indices) -> Indices:
        """[row, column, n - 1]: the clipped count of n-grams that two sequences share."""

    def chrf(self, rows: Indices, columns: Indices, beta: float = 2.0) -> Matrix:
        """Sentence chrF, from 0 to 1, of each row with each column as its reference."""

    def bleu(self, rows: Indices, columns: Indices) -> Matrix:
        """Smoothed sentence BLEU, from 0 to 1, of each row with each column as its reference."""
