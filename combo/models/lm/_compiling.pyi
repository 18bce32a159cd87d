from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

class Compiler:
    """From an ARPA file of at most this many n-grams to what automaton.hpp reads. Raises ValueError."""

    def __init__(self, most: int, /) -> None: ...
    def feed(self, block: bytes, /) -> None: ...
    def finish(self) -> NDArray[np.uint8]: ...

def walk(model: object, words: Iterable[str], /) -> tuple[list[tuple[float, int, bool]], float]:
    """What search.hpp makes of a sentence: each word's score, n-gram length and being known; the end's score."""
