from combo.base.arrays import Indices, Matrix
from combo.models.align.pairs import Pairs

class PairTable:
    """A hash table from (row, column) to two float32 numbers, one for each direction."""

    def add(self, cells: Indices, values: Matrix) -> None:
        """Add values[k] to the cell cells[k]. Both have the shape (n, 2)."""

    def arrays(self) -> tuple[Indices, Matrix]:
        """The cells and their values, in an order that only the calls to `add` decide."""

    def lexical_scores(self, pairs: Pairs, floor: float, deleted: float) -> Matrix:
        """[pair, direction, score] from a table of word probabilities; each is a sum over the emitted words.

        The scores: the log of the word's mean probability given each word of the other side and NULL; the log
        of its best probability, NULL aside; and whether that best is below `deleted`. Probabilities are raised
        to `floor` before their log is taken.
        """
