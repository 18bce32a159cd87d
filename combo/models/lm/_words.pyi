from collections.abc import Sequence

from combo.base.arrays import Indices

def number_words(lines: Sequence[str]) -> tuple[Indices, Indices, list[str]]:
    """The fields of Numbered.of, for the lines split at ASCII white space."""
