from collections.abc import Sequence

from combo.base.arrays import Indices, Matrix

def sort_suffixes(text: Indices) -> Indices:
    """The places of the words, sorted by the rest of their sentence and then by place.

    Words are numbered from 1, and each sentence ends in 0. In a query, 0 is a word that is not in the text.
    """

class SuffixArray:
    """Keeps the arrays, and reads only what a search touches."""

    def __init__(self, text: Indices, suffixes: Indices, starts: Indices) -> None:
        """The suffixes that begin with word w are suffixes[starts[w]:starts[w + 1]]."""

    def count(self, ngram: Indices) -> int: ...
    def words(self) -> int: ...
    def found(self, symbols: Indices, offsets: Indices, longest: int) -> Indices:
        """A row of sentence, start, length and count for each n-gram that is in the text, by sentence."""

    def matches(self, symbols: Indices, offsets: Indices, longest: int) -> int:
        """L0, summed over the sentences."""

def likelihoods(
    shards: Sequence[SuffixArray], symbols: Indices, offsets: Indices, order: int, longest: int
) -> Matrix:
    """[sentence]: L0, log10 L1 and L2, from the summed counts of n-grams of up to `longest` words."""

def likelihoods_of(
    found: Sequence[Indices], words: float, first: int, offsets: Indices, order: int
) -> Matrix:
    """The same from what shards of `words` words in all have found, for sentences numbered from `first`."""
