from collections.abc import Iterator, Sequence

from combo.base.arrays import Indices

def count_ngrams(symbols: Indices, offsets: Indices, order: int) -> Indices:
    """Sorted, distinct rows of uint32: the context from its nearest word backwards, the word, the count.

    Symbols run from 3 to below 2**21. Each sentence is padded on the left with 1 (<s>) and ended with 2 (</s>).
    """

class Merger:
    """Merges runs of `count_ngrams` rows, each given as blocks, into the n-grams of every order."""

    def __init__(self, runs: Sequence[Iterator[Indices]], order: int, words: int) -> None: ...
    def advance(self, rows: int) -> list[Indices]:
        """Read so many rows, and return for each order the n-grams of the contexts that are now complete.

        Contexts come in the order of the input. The unigrams come last, all at once, by number. The columns:

        - the words, left to right
        - ADJUSTED: the distinct words seen before it; the count, for the top order and after <s>
        - RAW_COUNT
        - FIRST: 1 where a new context begins
        - SUFFIX: the row, one order down, of the n-gram without its first word
        - RANK: how many earlier rows of this order end in the same word
        """
