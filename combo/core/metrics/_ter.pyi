from collections.abc import Sequence

from combo.base.arrays import Indices, Matrix

def edits(symbols: Indices, offsets: Indices, rows: Indices, columns: Indices) -> Indices:
    """[row, column]: TER's count of the edits that turn one sentence into the other."""

def statistics(texts: Sequence[list[str]], references: Sequence[list[str]]) -> Matrix:
    """[text]: the edits to the nearest reference, and the references' mean length."""

def links(symbols: Indices, offsets: Indices) -> Indices:
    """[reference, position]: the position of the word of that sentence which it matches or replaces, or -1."""
