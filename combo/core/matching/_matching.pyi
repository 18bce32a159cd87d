from collections.abc import Sequence

from combo.base.arrays import Indices

class Sentences:
    """Sentences ready to be linked in pairs: equal words first, then by each of `stages`, then by shape.

    `ranks` gives each word's place in the alphabet. A stage is (keys, offsets), with a run of keys for each
    word; words match if they share one. `shapes` has a row for each word, or none for no artificial links.
    """

    def __init__(
        self,
        symbols: Indices,
        offsets: Indices,
        ranks: Indices,
        stages: Sequence[tuple[Indices, Indices]],
        shapes: Indices,
    ) -> None: ...
    def all_pairs(self) -> Indices:
        """[sentence, position]: the position of the token in that sentence that it is linked to, or -1."""

    def counts(self, rows: Indices, columns: Indices) -> Indices:
        """[row, column]: the links, those between equal words, and the unbroken runs that the links form."""
