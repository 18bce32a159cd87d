from combo.base.arrays import Indices, Matrix

class Speller:
    """Writes the lines of an ARPA file."""

    def __init__(self, spellings: bytes, offsets: Indices) -> None:
        """Word i is spellings[offsets[i]:offsets[i + 1]]."""

    def lines(self, ngrams: Indices, numbers: Matrix) -> bytes:
        """A line for each row. `numbers` has the log probability and, if it has two columns, the backoff."""
