from combo.base.arrays import Indices

class Exchange:
    """Raises the likelihood of a class bigram model by moving one word at a time."""

    def __init__(self, bigrams: Indices, labels: Indices, classes: int) -> None:
        """Rows of (left word, right word, count). The label `classes` marks the words that never move."""

    def improve(self, words: Indices) -> int:
        """Move each word in turn to its best class, unless that would empty its own. Returns how many moved."""

    def labels(self) -> Indices: ...
